#include "control/commission/identify.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "control/model/estimator.hpp"
#include "reduction/statistics/nonlinear_fit.hpp"
#include "reduction/statistics/quadratic_program.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {
namespace {

using Series = std::vector<double>;
using Path = PlantModel::Path;
using Actuator = PlantModel::Actuator;

double dot(std::span<const double> a, std::span<const double> b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void take_away(Series& from, std::span<const double> part, double factor) {
    for (std::size_t k = 0; k < from.size(); ++k) from[k] -= factor * part[k];
}

Series from_rest(std::span<const double> values) {
    Series series(values.begin(), values.end());
    for (double& value : series) value -= values.front();
    return series;
}

/// Takes out of a series whatever drift and the other outputs could have put there.
class Cleaner {
public:
    Cleaner(const Rig& rig, const PlantModel& model, std::size_t actuator, const StepRecord& record)
        : share_(lag_step(record.step(),
                          std::min(record.length() / 8,
                                   8 * rig.steady.window.count() + record.length() / 50))) {
        Series line(record.rows());
        std::iota(line.begin(), line.end(), 0.0);
        add(Series(line.size(), 1));
        add(line);
        for (double& value : line) value *= value;
        add(line);
        for (std::size_t j = 0; j < model.actuators.size(); ++j) {
            for (const double lag : {0.0, 0.12, 0.5, 2.0, 8.0}) {
                if (j != actuator)
                    add(path_course({.lag = lag * rig.steady.window.count()},
                                    from_rest(record.input(j)), record.step()));
            }
        }
    }

    [[nodiscard]] Series operator()(Series series) const {
        double slow = 0;
        for (double& value : series) value -= slow += share_ * (value - slow);
        for (const Series& direction : basis_) take_away(series, direction, dot(series, direction));
        return series;
    }

private:
    void add(const Series& series) {
        Series direction = (*this)(series);
        const double length = std::sqrt(dot(direction, direction));
        if (!(length > 1e-6 * std::sqrt(dot(series, series)))) return;
        for (double& value : direction) value /= length;
        basis_.push_back(std::move(direction));
    }

    double share_;
    std::vector<Series> basis_;
};

struct Candidate {
    Actuator actuator;
    std::vector<Path> paths;
    /// The sum of squares that is left.
    double left = std::numeric_limits<double>::infinity();
};

/// Fits the paths from one output to one signal. Their gains follow by linear least squares.
class PathFitter {
public:
    PathFitter(const StepRecord& record, const Cleaner& cleaner, std::size_t actuator,
               std::size_t signal, double longest)
        : cleaner_(&cleaner),
          dt_(record.step()),
          longest_(longest),
          blank_{.from = actuator, .to = signal},
          commands_(from_rest(record.input(actuator))),
          y_(cleaner(from_rest(record.signal(signal)))) {}

    [[nodiscard]] double whole() const { return dot(y_, y_); }

    /// With one more path: the best of a coarse grid, and then refined.
    [[nodiscard]] Candidate extended(Candidate base) const {
        base.paths.push_back(blank_);
        Candidate best;
        for (double lag = dt_ / 3; lag < 2 * longest_; lag *= 2) {
            for (double delay = dt_ / 4; delay < std::min(longest_, length()) / 3; delay *= 1.7) {
                Path& path = base.paths.back();
                std::tie(path.lag, path.second_lag, path.dead_time) =
                    std::tuple(lag, std::min(lag, delay) / 3, delay);
                residuals(base);
                if (base.left < best.left) best = base;
            }
        }
        return refined(best, false);
    }

    /// The same path, with a part of its slowness in an output whose speed is limited.
    [[nodiscard]] Candidate with_speed_limits(const Candidate& plain) const {
        Candidate best;
        // The plain fit is no guide to the lags, since it had to explain the pulses too.
        for (double lag = dt_; lag < length() / 3; lag *= 2.5) {
            Candidate nearest = nearest_with_lag(plain, lag);
            nearest = refined(nearest, true);
            if (nearest.left < best.left) best = nearest;
        }
        if (best.paths.empty()) return plain;
        // A limit that the test hardly met may be a bend in the gain. The real one is then only
        // known to be beyond what the test asked for.
        const Series at = positions({.lag = best.actuator.lag});
        Interval asked;
        for (std::size_t k = 1; k < at.size(); ++k)
            asked = {std::max(asked.low, (at[k - 1] - at[k]) / dt_),
                     std::max(asked.high, (at[k] - at[k - 1]) / dt_)};
        if (best.actuator.down > asked.low / 2 && best.actuator.up > asked.high / 2)
            best.actuator.down = best.actuator.up = 2.5 * std::max(asked.low, asked.high);
        best.actuator.down = std::min(best.actuator.down, 2.5 * asked.low);
        best.actuator.up = std::min(best.actuator.up, 2.5 * asked.high);
        return best;
    }

    /// With two paths, if that is much better, and the second moves the signal by `least`. Signals
    /// often share their lags, so the search also starts from the `clear` paths to others.
    [[nodiscard]] Candidate with_second_path(const Candidate& one, std::span<const Path> clear,
                                             double least) const {
        Candidate shared;
        for (std::size_t a = 0; a < clear.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                Candidate pair{one.actuator, {clear[a], clear[b]}};
                for (Path& path : pair.paths) path.to = blank_.to;
                residuals(pair);
                if (pair.left < shared.left) shared = pair;
            }
        }
        Candidate two = extended(one);
        if (shared.left < 1.3 * two.left) two = shared;
        const auto slowness = [&](const Path& path) {
            return dt_ + path.dead_time + path.lag + path.second_lag;
        };
        const auto [quick, slow] =
            std::minmax({slowness(two.paths.front()), slowness(two.paths.back())});
        // A path that is slower than the test was long could be any drift.
        const bool seen = slow < std::max(length() / 5, 1.2 * slowness(one.paths.front()));
        return two.left < 0.5 * one.left && slow > 1.5 * quick && seen && effect(two) > least &&
                       two.paths.front().gain != 0
                   ? two
                   : one;
    }

    /// The most by which a candidate's last path moves the signal.
    [[nodiscard]] double effect(const Candidate& candidate) const {
        const Series course =
            path_course(candidate.paths.back(), positions(candidate.actuator), dt_);
        return std::abs(candidate.paths.back().gain) *
               (std::ranges::max(course) - std::ranges::min(course)) / 2;
    }

private:
    [[nodiscard]] double length() const { return dt_ * static_cast<double>(y_.size()); }

    [[nodiscard]] Candidate nearest_with_lag(Candidate trial, double lag) const {
        const double step =
            trial.actuator.step > 0 ? trial.actuator.step : standard_deviation(commands_);
        Candidate best = trial;
        best.left = std::numeric_limits<double>::infinity();
        trial.actuator.lag = lag;
        Path& path = trial.paths.front();
        path.second_lag = dt_ / 2;
        for (const auto& [up, down] : {std::pair{0.7, 0.7},
                                       {1.5, 0.7},
                                       {0.7, 1.5},
                                       {1.5, 1.5},
                                       {3.0, 1.5},
                                       {1.5, 3.0},
                                       {3.0, 3.0}}) {
            trial.actuator.up = up * step / lag;
            trial.actuator.down = down * step / lag;
            for (path.lag = dt_; path.lag < length() / 2; path.lag *= 2) {
                for (path.dead_time = dt_ / 2; path.dead_time < length() / 6;
                     path.dead_time *= 1.8) {
                    residuals(trial);
                    if (trial.left < best.left) best = trial;
                }
            }
        }
        return best;
    }

    [[nodiscard]] Series positions(const Actuator& actuator) const {
        Series at = commands_;
        double position = 0;
        for (double& each : at) each = position = actuated(actuator, position, each, dt_);
        return at;
    }

    /// It sets the gains, and what is left.
    Series residuals(Candidate& candidate) const {
        const Series at = positions(candidate.actuator);
        const Series a = (*cleaner_)(path_course(candidate.paths.front(), at, dt_));
        Series left = y_;
        double gain = dot(a, y_) / (dot(a, a) + 1e-300);
        if (candidate.paths.size() > 1) {
            // A little ridge keeps two paths that are alike from cancelling with huge gains.
            const Series b = (*cleaner_)(path_course(candidate.paths.back(), at, dt_));
            const double aa = 1.001 * dot(a, a);
            const double bb = 1.001 * dot(b, b);
            const double determinant = aa * bb - std::pow(dot(a, b), 2) + 1e-300;
            gain = (bb * dot(a, y_) - dot(a, b) * dot(b, y_)) / determinant;
            take_away(left, b,
                      candidate.paths.back().gain =
                          (aa * dot(b, y_) - dot(a, b) * dot(a, y_)) / determinant);
        }
        take_away(left, a, candidate.paths.front().gain = gain);
        candidate.left = dot(left, left);
        return left;
    }

    /// The unknowns are the square roots of the times, and the logarithms of the speeds.
    [[nodiscard]] Candidate refined(Candidate candidate, bool with_actuator) const {
        std::vector<double*> times;
        for (Path& path : candidate.paths)
            times.insert(times.end(), {&path.dead_time, &path.lag, &path.second_lag});
        if (with_actuator) times.push_back(&candidate.actuator.lag);
        Series start;
        for (const double* time : times) start.push_back(std::sqrt(*time / dt_ + 0.05));
        const Actuator before = candidate.actuator;
        if (with_actuator) start.insert(start.end(), {1, 1});
        const auto apply = [&](std::span<const double> p) {
            for (std::size_t i = 0; i < times.size(); ++i)
                *times[i] = std::fmin(p[i] * p[i] * dt_, longest_);
            if (with_actuator)
                candidate.actuator.up =
                    before.up * std::exp(std::clamp(p[times.size()] - 1, -5.0, 5.0));
            if (with_actuator)
                candidate.actuator.down =
                    before.down * std::exp(std::clamp(p.back() - 1, -5.0, 5.0));
            return residuals(candidate);
        };
        apply(fit_nonlinear([&](std::span<const double> p,
                                std::span<double> r) { std::ranges::copy(apply(p), r.begin()); },
                            y_.size(), start, 1e-4)
                  .values);
        for (Path& path : candidate.paths) {
            if (path.lag < path.second_lag) std::swap(path.lag, path.second_lag);
        }
        return candidate;
    }

    const Cleaner* cleaner_;
    double dt_;
    double longest_;
    Path blank_;
    Series commands_;
    Series y_;
};

/// What the rig file already says of an output's speed.
Actuator with_stated_speed(const Rig& rig, Actuator actuator) {
    const LoopSpec& loop = rig.loops[actuator.loop];
    double speed = loop.pid.rate_limit;
    if (loop.drives == LoopSpec::Drives::bank) {
        const StagingSettings& bank = rig.banks[loop.driven].settings;
        speed =
            std::min(speed, 1.4 * bank.variac_power * bank.variac_speed);  // At half of its power.
    }
    actuator.up = std::min(actuator.up, speed);
    actuator.down = std::min(actuator.down, speed);
    return actuator;
}

/// The path to what an output's own loop measures, and with it the output's lag and speed limits.
Candidate own_path(const Rig& rig, const PlantModel& model, std::size_t actuator,
                   const StepRecord& record, const Cleaner& cleaner) {
    const Actuator stated = with_stated_speed(rig, model.actuators[actuator]);
    const PathFitter fitter(record, cleaner, actuator,
                            model.place_of(rig.loops[stated.loop].measure), 8 * record.length());
    Candidate found = fitter.extended({stated});
    if (found.paths.front().lag > 2 * record.step()) {
        const Candidate limited = fitter.with_speed_limits(found);
        if (limited.left < 0.6 * found.left) found = limited;
    }
    // A lag that outlasts the test is taken to be a store of heat or mass, through which the output
    // does everything else. A free fit would give each signal a different guess at it.
    Path& path = found.paths.front();
    if (found.actuator.lag == 0 && path.lag > record.length() / 2 &&
        path.second_lag < record.length() / 2)

        found.actuator.lag = std::exchange(path.lag, std::exchange(path.second_lag, 0));
    found.actuator = with_stated_speed(rig, found.actuator);
    return found;
}

/// The same signal by a path that passes by the output's lag, if that explains it as well.
Candidate direct_if_better(const PathFitter& fitter, const Candidate& through_lag) {
    Candidate direct = fitter.extended({});
    direct.paths.front().direct = true;
    // Within one test two paths through a store can mimic it, but they go wrong later.
    const bool enough = through_lag.paths.size() > 1 &&
                        direct.left < std::max(1.5 * through_lag.left, 0.02 * fitter.whole()) &&
                        direct.paths.front().lag < through_lag.actuator.lag / 4;
    return enough || direct.left < 0.6 * through_lag.left ? direct : through_lag;
}

/// `longest` is the longest lag that the fit would give to a signal other than the loop's own.
Evidence evidence_for(const Rig& rig, const PlantModel& model, std::size_t actuator,
                      double longest) {
    const Actuator& learnt = model.actuators[actuator];
    for (const std::size_t loop : {learnt.loop, learnt.outermost}) {
        // What is left of the last output's test can pass for a faint effect of this one.
        const Path* path = model.main_path(actuator, model.place_of(rig.loops[loop].measure));
        if (path == nullptr || path->explained < 0.7) return Evidence::too_faint;
    }
    const bool cut_off = std::ranges::any_of(model.paths, [&](const Path& path) {
        return path.from == actuator && path.explained > 0.9 && path.lag == longest &&
               !std::isnan(tolerance_of(rig, model.signals[path.to], 1));
    });
    return cut_off ? Evidence::too_short : Evidence::enough;
}

}  // namespace

Evidence identify_output(const Rig& rig, PlantModel& model, std::size_t actuator,
                         const StepRecord& record) {
    const Cleaner cleaner(rig, model, actuator, record);
    const std::size_t own = model.place_of(rig.loops[model.actuators[actuator].loop].measure);
    if (std::isnan(record.signal(own).back())) return Evidence::too_faint;
    const Candidate first = own_path(rig, model, actuator, record, cleaner);
    const Actuator& learnt = model.actuators[actuator] = first.actuator;
    const std::size_t held = model.place_of(rig.loops[learnt.outermost].measure);
    const double longest =
        std::max(record.length() / 5, 1.5 * (model.slowness(first.paths.front()) - learnt.lag));

    // What a store does to other signals is easily confused with drift, so it has to fit better.
    const double most_left = learnt.lag > record.length() / 2 ? 0.1 : 0.3;
    std::vector<std::pair<PathFitter, Candidate>> fits;
    std::vector<Path> clear;
    for (std::size_t i = 0; i < model.signals.size(); ++i) {
        if (std::isnan(record.signal(i).back())) continue;
        PathFitter fitter(record, cleaner, actuator, i, longest);
        Candidate found = i == own ? first : fitter.extended({learnt});
        if (found.left < 0.03 * fitter.whole()) clear.push_back(found.paths.front());
        fits.emplace_back(std::move(fitter), std::move(found));
    }
    for (auto& [fitter, found] : fits) {
        const std::size_t i = found.paths.front().to;
        const double noise = model.signals[i].noise;
        const double least =
            std::fmax(0.3 * tolerance_of(rig, model.signals[i], record.signal(i).front()), noise);
        if (found.left > 1.5 * noise * noise * static_cast<double>(record.rows()))
            found = fitter.with_second_path(found, clear, least);
        if (i != own && i != held && learnt.lag > 0)
            found = direct_if_better({record, cleaner, actuator, i, record.length() / 2}, found);
        // Two lags that both outlast the test fit any drift.
        if (found.paths.front().second_lag > record.length() / 2) continue;
        const auto [share_left, effect] = i == own || i == held
                                              ? std::pair{0.85, std::max(4 * noise, least)}
                                              : std::pair{most_left, least};
        if (!(found.left < share_left * fitter.whole()) || !(fitter.effect(found) > effect))
            continue;
        for (Path& path : found.paths) {
            path.explained = 1 - found.left / fitter.whole();
            model.paths.push_back(path);
        }
    }
    return evidence_for(rig, model, actuator, longest);
}

double lone_movement(const Rig& rig, const PlantModel& model, std::size_t actuator,
                     const StepRecord& record) {
    const Cleaner cleaner(rig, model, actuator, record);
    // Through a lag, so that a loop's answer to noise does not count.
    return standard_deviation(cleaner(path_course(
        {.lag = rig.steady.window.count() / 4}, from_rest(record.input(actuator)), record.step())));
}

std::vector<double> local_gains(const Rig& rig, const PlantModel& model, const StepRecord& record,
                                std::vector<double> expected) {
    QuadraticProgram program(2 * PlantModel::most_paths_to_a_signal);
    for (std::size_t i = 0; i < model.signals.size(); ++i) {
        const std::span<const double> y = record.signal(i);
        std::vector<std::size_t> paths;
        for (std::size_t p = 0; p < model.paths.size(); ++p) {
            if (model.paths[p].to == i) paths.push_back(p);
        }
        if (paths.empty() || std::isnan(y.back())) continue;

        // The unknowns are a factor on each gain, a level and a drift. What a model misses lasts
        // for several rows, so each row counts for less.
        const double error =
            std::fmax(std::max({model.signals[i].noise, 0.1 * standard_deviation(y), 1e-12}),
                      0.3 * tolerance_of(rig, model.signals[i], y.back()));
        program.clear(paths.size() + 2);
        for (std::size_t k = 0; k < y.size(); ++k) {
            Series row;
            for (const std::size_t p : paths)
                row.push_back(expected[p] * (record.input(p)[k] - record.input(p).front()) / error);
            row.insert(row.end(), {1, static_cast<double>(k) / static_cast<double>(y.size())});
            program.add_square(row, (y[k] - y.front()) / error, 0.2);
        }
        for (std::size_t n = 0; n < paths.size(); ++n) {
            program.add_square(std::array{1.0}, 1, 4, n);
            program.add_limit(std::array{1.0}, 4, 0, n);
            program.add_limit(std::array{-1.0}, -0.25, 0, n);
        }
        if (!program.solve()) continue;
        for (std::size_t n = 0; n < paths.size(); ++n) {
            // So short a record says nothing of a store.
            const Path& path = model.paths[paths[n]];
            if (fills_a_store(rig, model, path.from) && !path.direct) continue;
            const double gain = path.gain;
            expected[paths[n]] =
                gain * std::clamp(expected[paths[n]] * program.solution()[n] / gain, 0.02, 50.0);
        }
    }
    return expected;
}

}  // namespace dewline

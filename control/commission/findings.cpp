#include "control/commission/findings.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "control/loop/tuning.hpp"
#include "control/model/estimator.hpp"
#include "control/rig_file/model_file.hpp"
#include "reduction/statistics/quadratic_program.hpp"

namespace dewline {
namespace {

using Path = PlantModel::Path;

std::size_t held_by(const Rig& rig, const PlantModel& model, std::size_t actuator) {
    return model.place_of(rig.loops[model.actuators[actuator].outermost].measure);
}

double steady_gain(const PlantModel& model, std::size_t from, std::size_t to) {
    double gain = 0;
    for (const Path& path : model.paths) gain += path.from == from && path.to == to ? path.gain : 0;
    return gain;
}

/// Bristol's relative gain: a loop's gain alone, over its gain while the others hold theirs.
double relative_gain(const Rig& rig, const PlantModel& model, std::size_t actuator) {
    const std::size_t n = model.actuators.size();
    QuadraticProgram program;
    program.clear(n);
    double own = 0;
    for (std::size_t i = 0; i < n; ++i) {
        std::vector<double> row;
        const double span = rig.loops[model.actuators[i].outermost].setpoint_range.span();
        for (std::size_t j = 0; j < n; ++j)
            row.push_back(steady_gain(model, j, held_by(rig, model, i)) * model.actuators[j].step /
                          span);
        if (i == actuator) own = row[i];
        program.add_square(row, i == actuator ? 1 : 0, 1);
    }
    return program.solve() ? own * program.solution()[actuator]
                           : std::numeric_limits<double>::infinity();
}

/// As one lag and a dead time, by the half rule.
ProcessModel simplified(const PlantModel& model, const Path& path, double step) {
    std::array lags{path.direct ? 0 : model.actuators[path.from].lag, path.lag, path.second_lag};
    std::ranges::sort(lags);
    const double gain = steady_gain(model, path.from, path.to);
    return {gain * path.gain > 0
                ? std::copysign(std::max(std::abs(gain), std::abs(path.gain) / 2), gain)
                : path.gain,
            Seconds{std::max(lags[2] + lags[1] / 2, step)},
            Seconds{path.dead_time + lags[1] / 2 + lags[0] + step}};
}

/// A signal that drifts by d in a window, behind a lag of n windows, has n·d still to go.
std::optional<std::string> too_slow_for_its_window(const Rig& rig, const PlantModel& model,
                                                   std::size_t signal) {
    const SignalId id = model.signals[signal].id;
    if (std::ranges::count(rig.loops, id, &LoopSpec::measure) > 0) return std::nullopt;
    const double tolerance =
        tolerance_of(rig, model.signals[signal], model.stations.front().signals[signal]);
    double lag = 0;
    for (const Path& path : model.paths) {
        // A loop holds what a store does.
        if (path.to == signal && !fills_a_store(rig, model, path.from) &&
            std::abs(path.gain) * model.actuators[path.from].step > 2 * tolerance)
            lag = std::max(lag, model.slowness(path) - path.dead_time);
    }
    const double windows = lag / rig.steady.window.count();
    if (windows < 1.5) return std::nullopt;
    return fmt::format(
        "{} has a lag of {:.0f} s, so it can count as steady with {:.1f} times its drift limit "
        "still to go. If the results depend on it, divide that limit by as much",
        rig.signals[id].name, lag, windows);
}

}  // namespace

std::optional<std::string> wrong_unit(const Rig& rig, const PlantModel& model,
                                      const PlantModel::Station& rest) {
    for (const LoopSpec& loop : rig.loops) {
        const Signal& signal = rig.signals[loop.measure];
        const double value = rest.signals[model.place_of(loop.measure)];
        const Interval range = loop.setpoint_range;
        // A hot rig may start cold, and a cryogenic one warm, but none starts far below the room.
        const bool absurd = signal.unit.offset != 0 ? value < 150 && value < range.low - 150
                                                    : value > 50 * std::max(std::abs(range.low),
                                                                            std::abs(range.high)) &&
                                                          !signal.unit.difference;
        if (absurd)
            return fmt::format(
                "{} rests at {}, which is nowhere near its setpoints: check its unit and its scale",
                signal.name, format_quantity(value, signal.unit));
    }
    return std::nullopt;
}

std::optional<std::string> what_is_missing(const Rig& rig, const PlantModel& model) {
    for (std::size_t j = 0; j < model.actuators.size(); ++j) {
        for (std::optional<std::size_t> i = model.actuators[j].loop; i; i = rig.loops[*i].outer) {
            const LoopSpec& loop = rig.loops[*i];
            if (model.main_path(j, model.place_of(loop.measure)) != nullptr) continue;
            return fmt::format(
                "{} has no effect on {} that stands out from the noise: check the loop {}, and the "
                "output's start",
                actuator_name(rig, model.actuators[j]), rig.signals[loop.measure].name, loop.name);
        }
    }
    return std::nullopt;
}

std::vector<PidGains> plain_gains(const Rig& rig, const PlantModel& model) {
    std::vector<PidGains> gains(rig.loops.size());
    const Seconds window = rig.steady.window;
    const double step = std::max(rig.period, window / 40).count();
    for (std::size_t j = 0; j < model.actuators.size(); ++j) {
        const double coupling = std::clamp(std::abs(relative_gain(rig, model, j)), 1.0, 3.0);
        ProcessModel inner{1};
        Seconds inner_time{};
        for (std::optional<std::size_t> i = model.actuators[j].loop; i; i = rig.loops[*i].outer) {
            const ProcessModel whole =
                simplified(model, *model.main_path(j, model.place_of(rig.loops[*i].measure)), step);
            ProcessModel own = whole;
            if (*i != model.actuators[j].loop) {
                // The inner loop has taken out its own part, and put its own pace in its place.
                const Seconds rest = whole.dead_time - inner.dead_time;
                own = {whole.gain / whole.time_constant.count() * inner.time_constant.count() /
                           inner.gain,
                       std::max(2 * rest, inner_time), inner_time + inner.dead_time};
            }
            inner_time = coupling *
                         std::max(1.5 * own.dead_time, std::min(own.time_constant / 3, window / 2));
            gains[*i] = simc_gains(own, inner_time);
            inner = whole;
        }
    }
    return gains;
}

std::vector<std::string> doubts_about(const Rig& rig, const PlantModel& model) {
    std::vector<std::string> doubts;
    for (std::size_t j = 0; j < model.actuators.size(); ++j) {
        const std::string& output = actuator_name(rig, model.actuators[j]);
        const std::string& held = rig.signals[model.signals[held_by(rig, model, j)].id].name;
        const Path* own = model.main_path(j, held_by(rig, model, j));
        if (own != nullptr && own->explained < 0.8)
            doubts.push_back(
                fmt::format("The model explains only {:.0f} % of what {} did when {} moved",
                            100 * own->explained, held, output));
        const double relative = relative_gain(rig, model, j);
        if (relative < 0.4 || relative > 4) {
            doubts.push_back(fmt::format(
                "{} and {} are a bad pair, with a relative gain of {:.2g}: {}", output, held,
                relative,
                std::abs(relative) > 20
                    ? "the outputs can hardly set these signals apart"
                    : "predictive control allows for that, but plain PID may oscillate"));
        }
    }
    for (const CriterionSpec& criterion : rig.steady.criteria) {
        const std::size_t i = model.place_of(criterion.signal);
        if (i == model.signals.size() || model.stations.empty()) continue;
        const std::string& name = rig.signals[criterion.signal].name;
        if (criterion.deviation &&
            criterion.deviation->at(model.stations.front().signals[i]) < model.signals[i].noise)
            doubts.push_back("The deviation that is allowed for " + name +
                             " is less than its noise");
        if (const auto slow = too_slow_for_its_window(rig, model, i); slow && criterion.drift)
            doubts.push_back(*slow);
        if (std::ranges::count(model.paths, i, &Path::to) == 0)
            doubts.push_back("No output was seen to move " + name +
                             ", so it can only be waited for");
    }
    return doubts;
}

std::vector<std::string> describe_model(const Rig& rig, const PlantModel& model) {
    std::vector<std::string> lines;
    for (std::size_t j = 0; j < model.actuators.size(); ++j) {
        const PlantModel::Actuator& actuator = model.actuators[j];
        const Path* own = model.main_path(j, held_by(rig, model, j));
        if (own == nullptr) continue;
        const Unit unit = rig.signals[rig.loops[actuator.loop].output].unit.as_difference();
        const Signal& held = rig.signals[model.signals[own->to].id];
        const auto quantity = [](double value, Unit of) {
            if (of.symbol == "C") of.symbol = "K";
            return format_quantity(value, of, 3);
        };
        lines.push_back(fmt::format(
            "{} more of {} moves {} by {}, with a dead time of {:.0f} s and lags of {:.0f} s{}. "
            "The model explains {:.1f} % of its test",
            quantity(actuator.step, unit), actuator_name(rig, actuator), held.name,
            quantity(actuator.step * steady_gain(model, j, own->to), held.unit.as_difference()),
            own->dead_time, model.slowness(*own) - own->dead_time,
            std::isfinite(actuator.up)
                ? fmt::format(". It rises by {} and falls by {} a second at most",
                              quantity(actuator.up, unit), quantity(actuator.down, unit))
                : "",
            100 * own->explained));
    }
    return lines;
}

}  // namespace dewline

#include "control/loop/tuning.hpp"

#include <algorithm>
#include <numeric>

#include <boost/math/tools/minima.hpp>
#include <fmt/core.h>

#include "reduction/statistics/sample.hpp"
#include "reduction/text/error.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_fitted_rows = 4000;

/// The least of `f` within `range`. A grid comes first, since a periodic input gives several
/// minima.
std::pair<double, double> minimise(const std::function<double(double)>& f, Interval range) {
    constexpr int steps = 40;
    const double step = range.span() / steps;
    std::pair best{range.low, f(range.low)};
    for (int i = 1; i <= steps; ++i) {
        const double x = range.low + i * step;
        if (const double value = f(x); value < best.second) best = {x, value};
    }
    const auto refined = boost::math::tools::brent_find_minima(
        f, std::max(best.first - step, range.low), std::min(best.first + step, range.high), 20);
    return refined.second < best.second ? refined : best;
}

/// The model's response for a gain of 1, and the gain that suits it best.
class Fitter {
public:
    Fitter(const Response& response, double input_before)
        : response_(&response), input_before_(input_before), lagged_(response.t.size()) {
        const auto moves =
            std::ranges::find_if(response.input, [&](double u) { return u != input_before; });
        if (moves == response.input.end())
            throw InputError(
                "the input never changes: if the record begins with the step, give --input-before");
        rest_ = mean(std::span(response.output)
                         .first(static_cast<std::size_t>(moves - response.input.begin()) + 1));
    }

    void set_lag(double time_constant) {
        const Response& r = *response_;
        time_constant_ = time_constant;
        for (std::size_t i = 1; i < r.t.size(); ++i) lagged_[i] = after(i - 1, r.t[i]);
    }

    /// Calls `visit` with every `stride`th row and the response there.
    void respond(double dead_time, std::size_t stride, const auto& visit) const {
        const std::vector<double>& t = response_->t;
        auto next = t.begin();
        for (std::size_t row = 0; row < t.size(); row += stride) {
            const double then = t[row] - dead_time;
            while (next != t.end() && *next <= then) ++next;
            visit(row, next == t.begin()
                           ? 0
                           : after(static_cast<std::size_t>(next - t.begin()) - 1, then));
        }
    }

    /// The gain, and the sum of squares that is left.
    [[nodiscard]] std::pair<double, double> best_gain(double dead_time) const {
        double zz = 0;
        double zy = 0;
        double yy = 0;
        respond(dead_time, 1 + lagged_.size() / most_fitted_rows, [&](std::size_t row, double z) {
            const double y = response_->output[row] - rest_;
            zz += z * z;
            zy += z * y;
            yy += y * y;
        });
        const double gain = zz > 0 ? zy / zz : 0;
        return {gain, yy - gain * zy};
    }

    [[nodiscard]] double rest() const { return rest_; }

private:
    [[nodiscard]] double after(std::size_t row, double time) const {
        const double towards = response_->input[row] - input_before_;
        return lagged_[row] +
               (towards - lagged_[row]) * lag_step(time - response_->t[row], time_constant_);
    }

    const Response* response_;
    double input_before_;
    double rest_ = 0;
    double time_constant_ = 0;
    std::vector<double> lagged_;
};

}  // namespace

void Response::add(double time, double in, double out) {
    if (std::isnan(time + in + out)) return;
    if (!t.empty() && time < t.back()) throw InputError("the time goes backwards");
    if (t.size() == most_rows)
        throw InputError(fmt::format("a test can have {} rows at most", most_rows));
    t.push_back(time);
    input.push_back(in);
    output.push_back(out);
}

ProcessFit fit_process(const Response& response, std::optional<double> input_before,
                       std::optional<Seconds> dead_time) {
    const std::size_t rows = response.t.size();
    const double length = rows < 10 ? 0 : response.t.back() - response.t.front();
    if (!(length > 0))
        throw InputError("a test needs ten rows that have a time, the input and the output");
    ProcessFit fit{.interval = Seconds{length / static_cast<double>(rows - 1)}};
    Fitter fitter(response, input_before.value_or(response.input.front()));

    // By its square root, which puts more of the grid on short dead times.
    const auto best_dead_time = [&](double log_lag) -> std::pair<double, double> {
        fitter.set_lag(std::exp(log_lag));
        if (dead_time) return {dead_time->count(), fitter.best_gain(dead_time->count()).second};
        const auto [root, left] = minimise([&](double x) { return fitter.best_gain(x * x).second; },
                                           {0, std::sqrt(length / 2)});
        return {root < 1e-3 ? 0 : root * root, left};
    };
    const double log_lag = minimise([&](double x) { return best_dead_time(x).second; },
                                    {std::log(fit.interval.count() / 2), std::log(30 * length)})
                               .first;
    const double delay = best_dead_time(log_lag).first;
    fit.model = {fitter.best_gain(delay).first, Seconds{std::exp(log_lag)}, Seconds{delay}};
    fit.unsettled = fit.model.time_constant.count() > length;

    const double middle = mean(response.output);
    double left = 0;
    double whole = 0;
    fitter.respond(delay, 1, [&](std::size_t row, double z) {
        fit.output.push_back(fitter.rest() + fit.model.gain * z);
        left += std::pow(response.output[row] - fit.output.back(), 2);
        whole += std::pow(response.output[row] - middle, 2);
    });
    fit.explained = 1 - left / whole;
    fit.residual_sd = std::sqrt(left / static_cast<double>(rows - 3));
    if (!(fit.explained >= 0.5))
        throw InputError(
            "the input explains less than half of what the output does: make a larger or a longer "
            "test, from a steady rig");
    return fit;
}

Seconds usual_closed_loop_time(const ProcessFit& fit) {
    return std::max({fit.model.dead_time, fit.model.time_constant / 20, 5 * fit.interval});
}

PidGains simc_gains(const ProcessModel& model, Seconds closed_loop_time) {
    const Seconds response = closed_loop_time + model.dead_time;
    return {.gain = model.time_constant / response / model.gain,
            .integral_time = std::min(model.time_constant, 4 * response)};
}

}  // namespace dewline

#include "control/loop/pid.hpp"

#include <algorithm>
#include <utility>

namespace dewline {

double Pid::update(const PidInput& input, Seconds dt) {
    const PidGains& gains = settings_.gains;
    const double K = gains.gain * input.schedule;
    const double error = input.setpoint - input.measurement;
    if (last_measurement_ && dt > Seconds{}) {
        const double slope = (input.measurement - *last_measurement_) / dt.count();
        slope_ += (slope - slope_) *
                  lag_step(dt.count(), gains.derivative_time.count() / settings_.derivative_filter);
    }
    last_measurement_ = input.measurement;
    const double direct = input.feed_forward + K * (error - gains.derivative_time.count() * slope_);
    if (const std::optional<double> tracked = std::exchange(tracked_, {}))
        integral_ = *tracked - direct;

    // The limits win over the rate limit, so that a falling ceiling takes effect at once.
    const double top = std::clamp(input.ceiling, settings_.limits.low, settings_.limits.high);
    const double stride = dt > Seconds{} ? settings_.rate_limit * dt.count() : 0;
    const double low = std::clamp(output_ - stride, settings_.limits.low, top);
    const double high = std::clamp(output_ + stride, settings_.limits.low, top);

    const double step =
        gains.integral_time > Seconds{} ? K * error * (dt / gains.integral_time) : 0;
    const double room_up =
        input.blocked == Blocked::upward ? 0 : std::max(high - direct - integral_, 0.0);
    const double room_down =
        input.blocked == Blocked::downward ? 0 : std::min(low - direct - integral_, 0.0);
    const double wanted = direct + integral_ + step;
    integral_ += std::clamp(step, room_down, room_up);

    limited_ = input.blocked;
    if (wanted > high) limited_ = Blocked::upward;
    if (wanted < low) limited_ = Blocked::downward;
    return output_ = std::clamp(direct + integral_, low, high);
}

void Pid::track(double output) {
    restart(output);
    tracked_ = output;
}

void Pid::restart(double output, double bias) {
    pause(output);
    integral_ = bias;
    tracked_.reset();
}

void Pid::pause(double output) {
    output_ = output;
    slope_ = 0;
    last_measurement_.reset();
    limited_ = Blocked::no;
}

void Pid::relax(Seconds dt) {
    integral_ *= 1 - lag_step(dt.count(), std::max(settings_.gains.integral_time.count(), 10.0));
}

void Pid::set_gains(const PidGains& gains) {
    settings_.gains = gains;
    if (last_measurement_) tracked_ = output_;
}

}  // namespace dewline

#include "control/loop/staging.hpp"

#include <algorithm>
#include <cmath>

namespace dewline {
namespace {

/// The share of its power within which the Variac is left alone.
constexpr Interval working_band{0.15, 0.85};

}  // namespace

void Staging::update(double demand, Seconds dt) {
    const auto variac_share = [&] { return (demand - power_of(wanted_)) / settings_.variac_power; };
    while (wanted_ < settings_.stages && variac_share() > working_band.high) ++wanted_;
    while (wanted_ > 0 && variac_share() < working_band.low) --wanted_;
    const bool arrived = move_wiper(std::sqrt(std::clamp(variac_share(), 0.0, 1.0)), dt);

    idle_ += dt;
    const double shortfall = (demand - power()) * (wanted_ > on_ ? 1 : -1);
    if (wanted_ != on_ && idle_ >= settings_.dwell && shortfall > settings_.stage_power / 2) {
        on_ = wanted_ > on_ ? on_ + 1 : on_ - 1;
        idle_ = {};
    }
    blocked_ = Blocked::no;
    if (!arrived || wanted_ != on_)
        blocked_ = demand > power() ? Blocked::upward : Blocked::downward;
}

void Staging::switch_off(Seconds dt) {
    move_wiper(0, dt);
    wanted_ = on_ = 0;
    blocked_ = Blocked::no;
}

bool Staging::move_wiper(double setting, Seconds dt) {
    const double stride = settings_.variac_speed * dt.count();
    wiper_ = std::clamp(setting, wiper_ - stride, wiper_ + stride);
    return wiper_ == setting;
}

}  // namespace dewline

#pragma once

#include <cstddef>

#include "control/loop/pid.hpp"

namespace dewline {

/// Shares a demand for power between a Variac, whose power goes with the square of its setting,
/// and equal switched heaters.
///
/// The stages stay as they are until the Variac nears an end of its travel, so noise cannot make
/// them chatter. Then the Variac starts to make room, and a stage switches when the Variac is half
/// way there: the surplus after the switching repays the shortfall before it.
class Staging {
public:
    explicit Staging(const StagingSettings& settings)
        : settings_(settings), idle_(settings.dwell) {}

    void update(double demand, Seconds dt);

    /// The outputs are being held at zero, and the wiper is running down.
    void switch_off(Seconds dt);

    /// Never further from the last one than the wiper can move.
    [[nodiscard]] double wiper() const { return wiper_; }
    [[nodiscard]] std::size_t stages_on() const { return on_; }
    /// By the nominal ratings.
    [[nodiscard]] double switched_power() const { return power_of(on_); }
    [[nodiscard]] double power() const {
        return switched_power() + settings_.variac_power * wiper_ * wiper_;
    }
    [[nodiscard]] Blocked blocked() const { return blocked_; }

private:
    [[nodiscard]] double power_of(std::size_t stages) const {
        return static_cast<double>(stages) * settings_.stage_power;
    }
    bool move_wiper(double setting, Seconds dt);

    StagingSettings settings_;
    double wiper_ = 0;
    std::size_t wanted_ = 0;
    std::size_t on_ = 0;
    Seconds idle_;
    Blocked blocked_ = Blocked::no;
};

}  // namespace dewline

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/signal/expression.hpp"

namespace dewline {

/// Watches for the condition of one alarm or interlock.
///
/// An interlock fails safe: a reading that is not usable counts as beyond its limit, and a `when`
/// that cannot be worked out counts as true. An alarm stays quiet in both cases.
class Condition {
public:
    Condition(const AlarmSpec& spec, const Rig& rig, SignalTable& table);

    /// True from the scan in which the delay runs out until the condition has cleared.
    bool update(Seconds now);

    /// "P_test_in is 2250 kPa, above 2200 kPa", while update() gives true.
    [[nodiscard]] std::string describe() const;

private:
    struct Watch {
        SignalId signal = 0;
        /// When the condition began to hold.
        std::optional<Seconds> since;
        /// The value that movement is measured from.
        double anchor = unknown;
        bool active = false;
    };

    [[nodiscard]] bool watched() const;
    bool holds(Watch& watch) const;

    const AlarmSpec* spec_;
    const Rig* rig_;
    const SignalTable* table_;
    std::optional<Expression> when_;
    std::vector<Watch> watches_;
};

}  // namespace dewline

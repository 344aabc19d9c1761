#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "control/rig/signal_spec.hpp"

namespace dewline {

/// The present reading of every signal of a rig. Compiled formulas point into it, so it stays put.
class SignalTable {
public:
    /// Constants have their values, and the rest are stale.
    explicit SignalTable(std::span<const Signal> signals) : readings_(signals.size()) {
        for (SignalId id = 0; id < signals.size(); ++id) {
            if (signals[id].role == Role::constant) set(id, signals[id].value);
        }
    }
    SignalTable(const SignalTable&) = delete;
    SignalTable& operator=(const SignalTable&) = delete;

    const Reading& operator[](SignalId id) const { return readings_[id]; }
    [[nodiscard]] std::span<const Reading> readings() const { return readings_; }
    double* address(SignalId id) { return &readings_[id].value; }

    /// Keeps the rule that a value is finite exactly when its status is usable.
    void set(SignalId id, Reading reading) {
        if (usable(reading.status) && !std::isfinite(reading.value))
            reading.status = Status::undefined;
        if (!usable(reading.status)) reading.value = unknown;
        readings_[id] = reading;
    }
    void set(SignalId id, double value) { set(id, Reading{value, Status::good}); }

    /// The status and age of something that needs all of `ids`: the first that is not usable,
    /// else manual if any is, and the greatest age.
    [[nodiscard]] Reading worst_of(std::span<const SignalId> ids) const {
        Reading worst{.status = Status::good};
        for (const SignalId id : ids) {
            const Reading& reading = readings_[id];
            if (usable(worst.status) && reading.status != Status::good)
                worst.status = reading.status;
            worst.age = std::max(worst.age, reading.age);
        }
        return worst;
    }

private:
    std::vector<Reading> readings_;
};

}  // namespace dewline

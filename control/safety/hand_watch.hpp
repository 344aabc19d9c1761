#pragma once

#include "control/safety/supervisor.hpp"

namespace dewline {

/// Watches outputs that are driven by hand for the loss of their sensors. A loop's are those behind
/// what it measures. An output with no loop could show in any, so for one that a trip would switch
/// off, every sensor counts.
class HandWatch {
public:
    HandWatch(const Rig& rig, const SignalTable& table, Loops& loops, Supervisor& supervisor);

    /// Raises the alarm, and makes a loop's heater safe if its sensor went while it was on.
    void update(Seconds now);

private:
    struct Watched {
        /// A loop, or else an output.
        std::optional<std::size_t> loop;
        SignalId driven = 0;
        double safe = 0;
        bool heats = true;
        std::vector<SignalId> sensors;
        /// It has had its sensors since it was switched on.
        bool saw = false;
        std::optional<Seconds> blind_since;
    };

    [[nodiscard]] std::optional<SignalId> lost_sensor(const Watched& watched) const;

    const Rig* rig_;
    const SignalTable* table_;
    Loops* loops_;
    Supervisor* supervisor_;
    std::vector<Watched> watched_;
};

}  // namespace dewline

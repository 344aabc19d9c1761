#pragma once

#include "control/sequence/recording.hpp"
#include "control/sequence/steadiness.hpp"

namespace dewline {

/// Takes points from scans that no matrix was driving: one from each steady stretch, as soon as a
/// window and then a recording have been steady. A stretch ends when a signal moves well away.
class Harvest {
public:
    explicit Harvest(const Rig& rig) : rig_(&rig), steadiness_(rig), recording_(rig) {}

    /// The recording that this scan completes, or null.
    const Recording* add(const SignalTable& table, Moment when, Seconds dt);

    [[nodiscard]] const SteadyStatus& steadiness() const { return steadiness_.status(); }

private:
    [[nodiscard]] bool has_moved(const SignalTable& table) const;

    const Rig* rig_;
    Steadiness steadiness_;
    Recording recording_;
    /// Of each criterion's signal in the last point. Empty once its stretch has ended.
    std::vector<double> last_means_;
};

}  // namespace dewline

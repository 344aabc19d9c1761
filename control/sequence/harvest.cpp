#include "control/sequence/harvest.hpp"

#include "reduction/statistics/sample.hpp"

namespace dewline {

const Recording* Harvest::add(const SignalTable& table, Moment when, Seconds dt) {
    if (dt > 3 * rig_->period) {
        steadiness_.restart();
        if (dt > rig_->steady.window) last_means_.clear();
    }
    steadiness_.update(table, dt);
    if (!steadiness_.status().steady || recording_.complete()) recording_.clear();
    if (!steadiness_.status().steady) return nullptr;
    recording_.add(table.readings(), when);
    if (!recording_.complete() || !at_new_conditions()) return nullptr;
    last_means_.clear();
    for (const CriterionSpec& criterion : rig_->steady.criteria)
        last_means_.push_back(
            criterion.signal < rig_->recorded ? mean(recording_.series(criterion.signal)) : 0);
    return &recording_;
}

/// The slow tail of a settling is no new condition, so a signal has to move by several times what
/// it may drift in a window.
bool Harvest::at_new_conditions() const {
    for (std::size_t i = 0; i < last_means_.size(); ++i) {
        const SignalId signal = rig_->steady.criteria[i].signal;
        const CriterionStatus& gates = steadiness_.status().criteria[i];
        if (signal < rig_->recorded && std::abs(mean(recording_.series(signal)) - last_means_[i]) >
                                           4 * std::fmax(gates.drift.limit, gates.deviation.limit))
            return true;
    }
    return last_means_.empty();
}

}  // namespace dewline

#include "control/sequence/harvest.hpp"

#include "reduction/statistics/sample.hpp"

namespace dewline {

const Recording* Harvest::add(const SignalTable& table, Moment when, Seconds dt) {
    if (dt > 3 * rig_->period) {
        steadiness_.restart();
        if (dt > rig_->steady.window) last_means_.clear();
    }
    steadiness_.update(table, dt);
    if (has_moved(table)) last_means_.clear();
    if (!steadiness_.status().steady || recording_.complete()) recording_.clear();
    if (!steadiness_.status().steady) return nullptr;
    recording_.add(table.readings(), when);
    if (!recording_.complete() || !last_means_.empty()) return nullptr;
    for (const CriterionSpec& criterion : rig_->steady.criteria)
        last_means_.push_back(
            criterion.signal < rig_->recorded ? mean(recording_.series(criterion.signal)) : 0);
    return &recording_;
}

/// Neither noise nor the slow tail of a settling is a new stretch, so a signal has to move by many
/// times what it may drift or scatter in a window.
bool Harvest::has_moved(const SignalTable& table) const {
    for (std::size_t i = 0; i < last_means_.size(); ++i) {
        const SignalId signal = rig_->steady.criteria[i].signal;
        const CriterionStatus& gates = steadiness_.status().criteria[i];
        if (signal < rig_->recorded && std::abs(table[signal].value - last_means_[i]) >
                                           5 * std::fmax(gates.drift.limit, gates.deviation.limit))
            return true;
    }
    return false;
}

}  // namespace dewline

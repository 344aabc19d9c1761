#pragma once

#include "control/sequence/matrix.hpp"
#include "control/signal/calculator.hpp"

namespace dewline {

/// What follows from a row's targets alone, by the rig file's formulas.
class TargetSignals {
public:
    explicit TargetSignals(const Rig& rig)
        : rig_(&rig), table_(rig.signals), calculator_(rig, table_) {
        for (const LoopSpec& loop : rig.loops) table_.set(loop.setpoint, loop.initial_setpoint);
    }
    TargetSignals(const TargetSignals&) = delete;
    TargetSignals& operator=(const TargetSignals&) = delete;

    void set(const std::vector<std::size_t>& loops, const std::vector<double>& targets) {
        for (std::size_t column = 0; column < loops.size(); ++column)
            table_.set(rig_->loops[loops[column]].setpoint, targets[column]);
        for (const Step& step : rig_->steps) calculator_.settle(step);
    }

    [[nodiscard]] SignalTable& table() { return table_; }

private:
    const Rig* rig_;
    SignalTable table_;
    Calculator calculator_;
};

}  // namespace dewline

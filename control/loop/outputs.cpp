#include "control/loop/outputs.hpp"

#include <algorithm>

namespace dewline {

Outputs::Outputs(const Rig& rig, SignalTable& table)
    : rig_(&rig),
      table_(&table),
      permitted_(rig.outputs.size()),
      asked_(rig.outputs.size()),
      values_(asked_) {
    for (const OutputSpec& output : rig.outputs)
        needs_.push_back(compile(output.needs, rig, table));
    disarm();
    resolve();
}

void Outputs::arm() {
    armed_ = true;
    for (std::size_t i = 0; i < asked_.size(); ++i)
        asked_[i] = rig_->outputs[i].when_armed.value_or(safe(i));
}

void Outputs::disarm() {
    armed_ = false;
    for (std::size_t i = 0; i < values_.size(); ++i) make_safe(i);
}

void Outputs::trip(std::span<const std::size_t> also) {
    armed_ = false;
    asked_ = values_;
    for (std::size_t i = 0; i < rig_->safety.tripped_outputs; ++i) make_safe(i);
    for (const std::size_t output : also) make_safe(output);
}

void Outputs::make_safe_on(std::size_t device) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
        if (rig_->wiring.outputs[i].device == device) make_safe(i);
    }
}

void Outputs::make_safe(std::size_t output) {
    asked_[output] = values_[output] = safe(output);
}

void Outputs::check_conditions() {
    for (std::size_t i = 0; i < needs_.size(); ++i) {
        const std::optional<Expression>& needs = needs_[i];
        const Reading verdict = needs ? needs->evaluate() : Reading{1, Status::good};
        const bool holds = usable(verdict.status) && verdict.value != 0;
        permitted_[i] = armed_ && holds;
        // What was asked for by hand is forgotten, so that it does not come back by itself.
        if (!holds && !(armed_ && rig_->outputs[i].when_armed)) make_safe(i);
    }
}

std::span<const double> Outputs::resolve() {
    beat_ = !beat_;
    for (std::size_t i = 0; i < values_.size(); ++i) {
        const Interval limits = rig_->wiring.outputs[i].scale->values();
        if (armed_) {
            const bool sound = permitted_[i] && std::isfinite(asked_[i]);
            values_[i] = sound ? std::clamp(asked_[i], limits.low, limits.high) : safe(i);
        }
        if (rig_->safety.heartbeat == i) values_[i] = beat_ ? 1 : 0;
        table_->set(rig_->outputs[i].signal, values_[i]);
    }
    return values_;
}

}  // namespace dewline

#include "control/safety/condition.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

namespace dewline {

using Kind = ConditionSpec::Kind;

Condition::Condition(const AlarmSpec& spec, const Rig& rig, SignalTable& table)
    : spec_(&spec), rig_(&rig), table_(&table), when_(compile(spec.condition.when, rig, table)) {
    for (const SignalId signal : spec.condition.signals) watches_.push_back({.signal = signal});
}

bool Condition::watched() const {
    if (!when_) return true;
    const Reading verdict = when_->evaluate();
    return usable(verdict.status) ? verdict.value != 0 : spec_->trips;
}

bool Condition::update(Seconds now) {
    constexpr Seconds round_off{1e-6};
    const bool on_watch = watched();
    bool any = false;
    for (Watch& watch : watches_) {
        if (!on_watch) watch.anchor = unknown;
        const bool holding = on_watch && holds(watch);
        watch.since = holding ? std::optional(watch.since.value_or(now)) : std::nullopt;
        watch.active = watch.since && now - *watch.since + round_off >= spec_->condition.delay;
        any = any || watch.active;
    }
    return any;
}

bool Condition::holds(Watch& watch) const {
    const ConditionSpec& condition = spec_->condition;
    const Reading& reading = (*table_)[watch.signal];
    if (!usable(reading.status)) {
        if (condition.kind == Kind::bad || condition.kind == Kind::step)
            return condition.kind == Kind::bad;
        // The anchor is kept, so that a reading that comes and goes cannot restart the delay.
        return spec_->trips;
    }
    const double value = reading.value;
    const double slack = watch.active ? condition.hysteresis : 0;
    bool stuck = false;
    switch (condition.kind) {
        case Kind::above: return value > condition.limit - slack;
        case Kind::below: return value < condition.limit + slack;
        case Kind::bad: return false;
        case Kind::step:
            return std::abs(value - std::exchange(watch.anchor, value)) > condition.limit;
        case Kind::frozen: stuck = std::abs(value - watch.anchor) <= condition.limit; break;
        case Kind::rise: stuck = value - watch.anchor < condition.limit; break;
    }
    if (!stuck) {
        watch.anchor = value;
        watch.since.reset();
    }
    return true;  // The delay runs from the last movement.
}

std::string Condition::describe() const {
    const auto watch = std::ranges::find(watches_, true, &Watch::active);
    if (watch == watches_.end()) return {};
    const ConditionSpec& condition = spec_->condition;
    const Signal& signal = rig_->signals[watch->signal];
    const Reading& reading = (*table_)[watch->signal];
    if (!usable(reading.status)) {
        return fmt::format("{} is {}", signal.name,
                           replace_all(std::string(status_names[reading.status]), "_", " "));
    }
    const std::string value = format_quantity(reading.value, signal.unit);
    const std::string change = format_quantity(condition.limit, signal.unit.as_difference());
    const std::string delay = format_duration(condition.delay.count());
    switch (condition.kind) {
        case Kind::frozen:
            return fmt::format("{} has stayed at {} for {}", signal.name, value, delay);
        case Kind::step:
            return fmt::format("{} jumped by more than {} to {}", signal.name, change, value);
        case Kind::rise:
            return fmt::format("{} has not risen by {} in {}", signal.name, change, delay);
        default:
            return fmt::format("{} is {}, {} {}", signal.name, value,
                               condition.kind == Kind::above ? "above" : "below",
                               format_quantity(condition.limit, signal.unit));
    }
}

}  // namespace dewline

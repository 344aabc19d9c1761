#include "control/safety/hand_watch.hpp"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

namespace dewline {
namespace {

constexpr Seconds longest_blindness{2};

std::vector<SignalId> sensors_behind(const Rig& rig, std::vector<bool> needed) {
    std::vector<SignalId> sensors;
    for (const Step& step : rig.steps | std::views::reverse) {
        if (std::ranges::none_of(step.gives, [&](SignalId id) { return needed[id]; })) continue;
        for (const SignalId id : step.needs) needed[id] = true;
        if (step.kind == Step::Kind::measured) sensors.push_back(step.gives.front());
    }
    return sensors;
}

}  // namespace

HandWatch::HandWatch(const Rig& rig, const SignalTable& table, Loops& loops, Supervisor& supervisor)
    : rig_(&rig), table_(&table), loops_(&loops), supervisor_(&supervisor) {
    for (std::size_t i = 0; i < rig.loops.size(); ++i) {
        const LoopSpec& loop = rig.loops[i];
        if (loop.drives == LoopSpec::Drives::loop) continue;
        std::vector<bool> needed(rig.signals.size());
        needed[loop.measure] = true;
        const bool bank = loop.drives == LoopSpec::Drives::bank;
        watched_.push_back({i, loop.output, bank ? 0 : rig.wiring.outputs[loop.driven].safe,
                            bank || loop.driven < rig.safety.tripped_outputs,
                            sensors_behind(rig, needed)});
    }
    for (std::size_t i = 0; i < rig.safety.tripped_outputs; ++i) {
        if (rig.drives_itself(i) || rig.outputs[i].when_armed) continue;
        watched_.push_back({.driven = rig.outputs[i].signal,
                            .safe = rig.wiring.outputs[i].safe,
                            .sensors = sensors_behind(rig, std::vector(rig.signals.size(), true))});
    }
}

std::optional<SignalId> HandWatch::lost_sensor(const Watched& watched) const {
    if (watched.loop && usable((*table_)[rig_->loops[*watched.loop].measure].status))
        return std::nullopt;
    const auto lost = std::ranges::find_if(
        watched.sensors, [&](SignalId id) { return !usable((*table_)[id].status); });
    if (lost != watched.sensors.end()) return *lost;
    return watched.loop ? std::optional(rig_->loops[*watched.loop].measure) : std::nullopt;
}

void HandWatch::update(Seconds now) {
    const std::size_t alarm = alarm_index(*rig_, SystemAlarm::blind);
    bool any = false;
    for (Watched& each : watched_) {
        const bool by_hand =
            supervisor_->state() == RigState::armed && (*table_)[each.driven].value != each.safe &&
            (!each.loop || loops_->statuses()[*each.loop].mode == LoopMode::manual);
        const std::optional<SignalId> lost = by_hand ? lost_sensor(each) : std::nullopt;
        each.saw = by_hand && (each.saw || !lost);
        each.blind_since = lost ? std::optional(each.blind_since.value_or(now)) : std::nullopt;
        if (!lost || now - *each.blind_since < longest_blindness) continue;
        any = true;
        // Whoever switches it on with the sensor already gone has chosen to.
        const bool cut = each.loop && each.heats && each.saw;
        if (cut) {
            loops_->set_output(*each.loop, each.safe);
            supervisor_->alarms().clear(alarm);
        }
        if (supervisor_->alarms().statuses()[alarm].active) continue;
        supervisor_->raise(
            alarm,
            fmt::format("{} has no reading, and {} {}", rig_->signals[*lost].name,
                        rig_->signals[each.driven].name, cut ? "was made safe" : "is still on"),
            now);
    }
    if (!any) supervisor_->alarms().clear(alarm);
}

}  // namespace dewline

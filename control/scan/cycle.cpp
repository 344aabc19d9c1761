#include "control/scan/cycle.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "control/safety/warnings.hpp"

namespace dewline {
namespace {

/// A pause in the scans at least this long is a gap in the record, and spoils a steady window.
constexpr Seconds shortest_gap{1};
constexpr Seconds overrun_alarm_lasts{60};
constexpr Seconds shortest_silence{0.5};

}  // namespace

Cycle::Cycle(const Rig& rig, std::vector<std::unique_ptr<Device>> devices, Journal& journal,
             Moment start)
    : rig_(&rig),
      journal_(&journal),
      warnings_(rig_warnings(rig)),
      snapshot_{.when = start, .sensors = std::vector<Reading>(rig.measured.size())},
      hardware_(std::move(devices), rig.wiring),
      table_(rig.signals),
      calculator_(rig, table_),
      uncertainty_(rig),
      estimates_(rig),
      outputs_(rig, table_),
      loops_(rig, table_, outputs_),
      supervisor_(rig, table_, outputs_, loops_, [this](Event event) { report(std::move(event)); }),
      hand_watch_(rig, table_, loops_, supervisor_),
      sequencer_(rig, table_, snapshot_.sensors, loops_, supervisor_, journal,
                 [this](Event event) { report(std::move(event)); }),
      commissioner_(rig, table_, loops_, supervisor_,
                    [this](Event event) { report(std::move(event)); }),
      lost_since_(rig.devices.size()),
      silent_since_(rig.devices.size()),
      overruns_(rig.devices.size()) {
    hardware_.open();
    for (const TypedChannel& channel : rig.typed) {
        if (channel.initial)
            table_.set(channel.signal, {static_cast<float>(*channel.initial), Status::manual});
    }
    publish();
}

const Snapshot& Cycle::scan(Moment when, const Health& health) {
    const Seconds dt = snapshot_.scan == 0 ? rig_->period : when.t - snapshot_.when.t;
    snapshot_.when = when;
    ++snapshot_.scan;
    note_missed_scans(health.behind ? Seconds{} : dt);

    hardware_.read(when.t, snapshot_.sensors, health.behind.value_or(Seconds{}));
    age_typed_channels(dt);
    calculator_.scan(snapshot_.sensors, dt);

    watch_devices();
    watch_readings();
    watch_service(health);
    supervisor_.update(when.t);
    hand_watch_.update(when.t);
    sequencer_.update(when, dt, can_store_);

    outputs_.check_conditions();
    commissioner_.update(snapshot_.flags);
    // After a stall the loops take one ordinary step, not one large one.
    loops_.update(std::min(dt, 2 * rig_->period));
    if (supervisor_.state() == RigState::tripped && snapshot_.state != RigState::tripped)
        hardware_.insist();
    hardware_.write(outputs_.resolve());
    watch_devices();  // One lost in writing could be reopened before the next scan looked.
    watch_outputs();

    uncertainty_.update(table_, dt);
    estimates_.update(table_, uncertainty_.totals(), dt);
    publish();
    return snapshot_;
}

void Cycle::note_missed_scans(Seconds dt) {
    const std::size_t alarm = alarm_index(*rig_, SystemAlarm::overrun);
    const Seconds now = snapshot_.when.t;
    // Scans keep to a grid, and one that is three quarters of a period late takes the next place.
    if (snapshot_.scan == 1) first_scan_ = now;
    const auto place = [&](Seconds t) {
        return std::floor((t - first_scan_) / rig_->period + 0.25);
    };
    const double missed = place(now) - place(now - dt) - 1;
    if (missed >= 1) {
        snapshot_.missed += static_cast<std::uint64_t>(missed);
        last_overrun_ = now;
        if (!supervisor_.alarms().statuses()[alarm].active) supervisor_.raise(alarm, "", now);
    } else if (now - last_overrun_ > overrun_alarm_lasts) {
        supervisor_.alarms().clear(alarm);
    }
    if (missed >= 1 && dt >= shortest_gap) {
        report({EventKind::gap, "scan", fmt::format("no scans for {:.1f} s", dt.count())});
        sequencer_.disturb();
    }
}

void Cycle::age_typed_channels(Seconds dt) {
    for (const TypedChannel& channel : rig_->typed) {
        Reading reading = table_[channel.signal];
        reading.age += dt;
        if (channel.valid_for && reading.age > *channel.valid_for) reading.status = Status::stale;
        table_.set(channel.signal, reading);
    }
}

void Cycle::watch_devices() {
    const Seconds now = snapshot_.when.t;
    for (std::size_t device = 0; device < lost_since_.size(); ++device) {
        const std::size_t alarm = lost_alarm(*rig_, device);
        const std::string& name = rig_->devices[device].name;
        std::optional<Seconds>& since = lost_since_[device];
        if (const std::size_t count = hardware_.overruns(device);
            std::exchange(overruns_[device], count) != count) {
            report({EventKind::gap, name, "samples were lost, and the card was started again"});
            sequencer_.disturb();
        }
        if (hardware_.lost(device) && !since) {
            since = now;
            supervisor_.raise(alarm, "", now);
            outputs_.make_safe_on(device);
            report({EventKind::gap, name, "no readings from here on: the device was lost"});
        } else if (!hardware_.lost(device) && since) {
            report(
                {EventKind::gap, name,
                 fmt::format("reopened after {:.1f} s without readings", (now - *since).count())});
            supervisor_.alarms().clear(alarm);
            since.reset();
        }
    }
}

/// A device that is open, and yet has an input that it no longer answers for. Only an interlock on
/// that input trips the rig.
void Cycle::watch_readings() {
    const Seconds now = snapshot_.when.t;
    const std::vector<InputWiring>& inputs = rig_->wiring.inputs;
    for (std::size_t device = 0; device < silent_since_.size() && !rig_->replayed(); ++device) {
        std::size_t input = 0;
        while (input < inputs.size() &&
               (inputs[input].device != device || snapshot_.sensors[input].status != Status::stale))
            ++input;
        const bool silent = input < inputs.size() && !hardware_.lost(device);
        const std::size_t alarm = silent_alarm(*rig_, device);
        const bool raised = supervisor_.alarms().statuses()[alarm].active;
        const std::string& name = rig_->devices[device].name;
        std::optional<Seconds>& since = silent_since_[device];
        if (silent) since = since.value_or(now);
        if (silent && !raised && now - *since >= shortest_silence) {
            supervisor_.raise(alarm, inputs[input].port.name + " is stale", now);
            report({EventKind::gap, name,
                    "no readings of " + inputs[input].port.name + " from here on"});
        } else if (!silent && raised) {
            if (!hardware_.lost(device))
                report({EventKind::gap, name,
                        fmt::format("answers again, after {:.1f} s",
                                    (now - since.value_or(now)).count())});
            supervisor_.alarms().clear(alarm);
        }
        if (!silent) since.reset();
    }
}

void Cycle::watch_outputs() {
    const std::size_t alarm = alarm_index(*rig_, SystemAlarm::output_astray);
    bool astray = false;
    bool tripped = false;
    for (std::size_t i = 0; i < rig_->outputs.size(); ++i) {
        const OutputWiring& wiring = rig_->wiring.outputs[i];
        const ReadBack found = hardware_.read_back(i);
        if (found.follow != Follow::differs || found.lost) continue;  // A loss has its own alarm.
        astray = true;
        if (!supervisor_.alarms().statuses()[alarm].active) {
            const Signal& signal = rig_->signals[rig_->outputs[i].signal];
            const Reading actual = wiring.scale->convert(found.signal, 0);
            supervisor_.raise(
                alarm,
                fmt::format("{} should be {}, and {}", signal.name,
                            format_quantity(table_[rig_->outputs[i].signal].value, signal.unit),
                            usable(actual.status)
                                ? "reads " + format_quantity(actual.value, signal.unit)
                                : "cannot be read"),
                snapshot_.when.t);
            tripped = true;
        }
        outputs_.make_safe(i);
    }
    if (!astray) supervisor_.alarms().clear(alarm);
    if (tripped) hardware_.write(outputs_.resolve());
}

void Cycle::watch_service(const Health& health) {
    const auto follow = [&](SystemAlarm which, bool active, std::string_view detail) {
        const std::size_t alarm = alarm_index(*rig_, which);
        if (!active) supervisor_.alarms().clear(alarm);
        if (active && !supervisor_.alarms().statuses()[alarm].active) {
            supervisor_.raise(alarm, std::string(detail), snapshot_.when.t);
        }
    };
    can_store_ = health.storage_trouble.empty();
    const std::size_t overdue = alarm_index(*rig_, SystemAlarm::calibration);
    const auto expired = [&](const MeasuredChannel& channel) {
        return channel.expired(snapshot_.when.utc);
    };
    if (!supervisor_.alarms().statuses()[overdue].active &&
        std::ranges::any_of(rig_->measured, expired))
        supervisor_.raise(overdue, join(expired_channels(*rig_, snapshot_.when.utc), ", "),
                          snapshot_.when.t);
    follow(SystemAlarm::guard, health.guard_lost, "");
    follow(SystemAlarm::disk_low, health.disk_low, "");
    if (!health.storage_rescue.empty()) {
        follow(SystemAlarm::storage, false, "");
        follow(SystemAlarm::storage, true, health.storage_rescue);
    }
    follow(SystemAlarm::storage, !can_store_, health.storage_trouble);
}

void Cycle::publish() {
    const auto copy = [](const auto& from, auto& to) { to.assign(from.begin(), from.end()); };
    copy(table_.readings().first(rig_->recorded), snapshot_.readings);
    copy(uncertainty_.of_results(), snapshot_.of_results);
    copy(supervisor_.alarms().statuses(), snapshot_.alarms);
    copy(estimates_.readings(), snapshot_.estimates);
    copy(estimates_.uncertainties(), snapshot_.of_estimates);
    copy(loops_.statuses(), snapshot_.loops);
    snapshot_.flags = snapshot_.scan > 0 ? calculator_.flags(uncertainty_.totals()) : 0;
    snapshot_.state = supervisor_.state();
    snapshot_.first_out = supervisor_.first_out();
    snapshot_.first_out_message = supervisor_.first_out_message();
    snapshot_.safe_outputs = Follow::confirmed;
    for (std::size_t i = 0; i < rig_->outputs.size(); ++i) {
        // A trip that came after this scan's writing has reached nothing yet.
        const bool written = table_[rig_->outputs[i].signal].value == outputs_.safe(i);
        const bool meant = written || i < rig_->safety.tripped_outputs;
        if (meant && rig_->safety.heartbeat != i)
            snapshot_.safe_outputs =
                std::max({snapshot_.safe_outputs, hardware_.read_back(i).follow,
                          written ? Follow::confirmed : Follow::pending});
    }
    snapshot_.steadiness = sequencer_.steadiness();
    snapshot_.sequence = sequencer_.status();
    snapshot_.strategy = loops_.strategy();
    snapshot_.commission = commissioner_.status();
}

void Cycle::shut_down() {
    hardware_.insist();
    hardware_.write_safe();
    supervisor_.disarm();
    if (sequencer_.running()) sequencer_.pause();
}

void Cycle::report(Event event) {
    event.when = snapshot_.when;
    journal_->event(std::move(event));
}

}  // namespace dewline

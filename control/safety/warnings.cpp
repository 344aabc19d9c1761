#include "control/safety/warnings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/safety/possible.hpp"
#include "daq/sensor/thermopile.hpp"

namespace dewline {
namespace {

using Kind = ConditionSpec::Kind;

/// A limit in °C or °F below this was most likely meant in those, and was written bare.
constexpr double coldest_limit = 100;

class Warnings {
public:
    explicit Warnings(const Rig& rig) : rig_(&rig) {
        if (!rig.devices.empty() && !rig.lacks_for_running.empty())
            add({rig.files.front().path},
                "it cannot run without " + join(rig.lacks_for_running, " and "));
        if (rig.model && rig.model->simulated && !rig.simulated() && !rig.replayed())
            add({rig.files.back().path},
                "this was learnt on a simulated rig, and the rig is real now: commission it again");
        if (rig.model && !rig.model->complete)
            add({rig.files.back().path},
                "commissioning is unfinished: dewline commission goes on with it");
        for (const Origin& origin : rig.dropped)
            add(origin, "this is passed over, since it rests on something that was left out");
        check_outputs();
        for (std::size_t device = 0; device < rig.devices.size(); ++device) check_hum(device);
        for (const AlarmSpec& alarm : rig.safety.alarms) check_condition(alarm);
        for (SignalId id = 0; id < rig.signals.size(); ++id) check_uncertainty(id);
        for (const InputWiring& input : rig.wiring.inputs) {
            if (!input.port.warning.empty())
                add(input.port.origin, in_quotes(input.port.name) + ": " + input.port.warning);
        }
    }

    std::vector<std::string> found;

private:
    void add(const Origin& origin, const std::string& cause) {
        found.emplace_back(InputError(origin, cause).what());
    }

    void check_hum(std::size_t device) {
        const DeviceSpec& card = rig_->devices[device];
        const auto found = std::ranges::find_if(rig_->wiring.inputs, [&](const InputWiring& input) {
            return input.device == device &&
                   (dynamic_cast<const Thermocouple*>(input.sensor.get()) != nullptr ||
                    dynamic_cast<const Thermopile*>(input.sensor.get()) != nullptr);
        });
        if (found == rig_->wiring.inputs.end() || !card.setup->lets_hum_in()) return;
        add(card.origin,
            fmt::format(
                R"(the thermocouple "{}" has no defence against hum, which looks like a slow drift. )"
                R"(Give the device "{}" mains = "50 Hz" or "60 Hz")",
                found->port.name, card.name));
    }

    void check_outputs() {
        const Rig& rig = *rig_;
        for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
            const OutputSpec& output = rig.outputs[i];
            const Origin& origin = rig.signals[output.signal].origin;
            if (i >= rig.safety.tripped_outputs && !output.keeps_running &&
                rig.safety.heartbeat != i) {
                add(origin,
                    fmt::format(
                        "output \"{}\" is not in [safety] trip, so a trip or a stop leaves it on. "
                        "List it there, or if that is meant, give it keeps_running = true",
                        output.name));
            }
            const double most = possible_values(rig, output.signal).high;
            if (rig.signals[output.signal].unit.symbol == "%" && most > 10 && std::isfinite(most))
                add(origin,
                    fmt::format(
                        R"(output "{}" goes up to {:g} % (a bare number is SI, so write "100 %"))",
                        output.name, 100 * most));
            if (output.needs && !can_hold(rig, *output.needs))
                add(origin,
                    fmt::format(R"(output "{}": "needs" can never hold (its numbers are SI))",
                                output.name));
        }
        if (!rig.outputs.empty() && std::ranges::none_of(rig.safety.alarms, &AlarmSpec::trips))
            add({rig.files.front().path},
                "the rig has outputs and no interlock, so no reading can ever trip it");
    }

    void check_condition(const AlarmSpec& alarm) {
        const ConditionSpec& condition = alarm.condition;
        const std::string subject =
            fmt::format("{} \"{}\"", alarm.trips ? "interlock" : "alarm", alarm.name);
        if (condition.when && !can_hold(*rig_, *condition.when)) {
            add(alarm.origin,
                fmt::format("{}: when = {} can never hold (its numbers are SI, so 90 % is 0.9)",
                            subject, in_quotes(condition.when->text)));
        }
        for (const SignalId id : condition.signals) {
            const Signal& signal = rig_->signals[id];
            if (reachable(condition, signal, possible_values(*rig_, id))) continue;
            add(alarm.origin,
                fmt::format("{}: {} can never pass its limit of {} (a bare number is SI)", subject,
                            signal.name,
                            format_quantity(condition.limit, condition.kind == Kind::step
                                                                 ? signal.unit.as_difference()
                                                                 : signal.unit)));
        }
    }

    static bool reachable(const ConditionSpec& condition, const Signal& signal, Interval possible) {
        switch (condition.kind) {
            // A share of over 1000 % was meant as a percentage.
            case Kind::above:
                return condition.limit < possible.high &&
                       (signal.unit.symbol != "%" || condition.limit <= 10);
            case Kind::below:
                return condition.limit > possible.low &&
                       (signal.unit.offset == 0 || condition.limit > coldest_limit);
            case Kind::step: return condition.limit < possible.span();
            default: return true;
        }
    }

    void check_uncertainty(SignalId id) {
        const Signal& signal = rig_->signals[id];
        const Interval possible = possible_values(*rig_, id);
        const double largest = std::max(std::abs(possible.low), std::abs(possible.high));
        if (!signal.uncertainty || largest == 0 || signal.uncertainty->at(largest) < largest)
            return;
        add(signal.origin,
            fmt::format("the uncertainty of \"{}\" is as large as its value (a bare number is SI)",
                        signal.name));
    }

    const Rig* rig_;
};

}  // namespace

std::vector<std::string> rig_warnings(const Rig& rig) {
    return Warnings(rig).found;
}

}  // namespace dewline

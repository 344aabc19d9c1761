#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "control/rig_file/loader.hpp"

namespace dewline::loader {
namespace {

/// Notes who drives each output and bank, and refuses a second.
void claim(std::map<std::string, std::string>& drivers, const Section& section,
           const std::string& driven) {
    const auto [entry, added] = drivers.emplace(driven, section.subject());
    if (!added) section.fail(fmt::format("\"{}\" is already driven by {}", driven, entry->second));
}

/// Puts each outer loop before the inner one that it drives, and otherwise keeps the file's order.
void order_cascades(std::vector<Section>& loops) {
    std::map<std::string, std::string> outer_of;
    for (Section& loop : loops) outer_of[loop.text("drives")] = loop.name();
    std::map<std::string, std::size_t> depth;
    for (const Section& loop : loops) {
        for (auto at = outer_of.find(loop.name()); at != outer_of.end();
             at = outer_of.find(at->second)) {
            if (++depth[loop.name()] > loops.size()) loop.fail("drives", "the cascade is circular");
        }
    }
    std::ranges::stable_sort(loops, {}, [&](const Section& loop) { return depth[loop.name()]; });
}

/// Finds what a loop drives, and returns the signal that stands for it.
SignalId find_driven(const Rig& rig, Section& section, LoopSpec& loop) {
    const std::string name = section.text("drives");
    const auto look_in = [&](const auto& items, LoopSpec::Drives kind) {
        const auto found =
            std::ranges::find_if(items, [&](const auto& item) { return item.name == name; });
        if (found == items.end()) return false;
        loop.drives = kind;
        loop.driven = static_cast<std::size_t>(found - items.begin());
        return true;
    };
    if (look_in(rig.loops, LoopSpec::Drives::loop)) return rig.loops[loop.driven].measure;
    if (look_in(rig.banks, LoopSpec::Drives::bank)) return rig.banks[loop.driven].demand;
    if (look_in(rig.outputs, LoopSpec::Drives::output)) return rig.outputs[loop.driven].signal;
    std::vector<std::string> names = names_of(rig.outputs);
    std::ranges::copy(names_of(rig.banks), std::back_inserter(names));
    std::ranges::copy(names_of(rig.loops), std::back_inserter(names));
    section.fail("drives",
                 "unknown output, bank or loop " + in_quotes(name) + " " + suggest(name, names));
}

Interval full_range(const Rig& rig, const LoopSpec& loop) {
    switch (loop.drives) {
        case LoopSpec::Drives::loop: return rig.loops[loop.driven].setpoint_range;
        case LoopSpec::Drives::bank: return {0, rig.banks[loop.driven].settings.full_power()};
        default: return rig.wiring.outputs[loop.driven].scale->values();
    }
}

void read_setpoint(Rig& rig, Section& section, LoopSpec& loop) {
    const Unit& unit = rig.signals[loop.setpoint].unit = rig.signals[loop.measure].unit;
    loop.setpoint_range = section.interval("setpoint_range", unit);
    loop.initial_setpoint = section.quantity("setpoint", unit);
    if (!loop.setpoint_range.contains(loop.initial_setpoint))
        section.fail("setpoint",
                     R"x("setpoint" is outside "setpoint_range" (a bare number is SI))x");
}

PidSettings read_pid(const Rig& rig, Section& section, const LoopSpec& loop) {
    const Unit& output = rig.signals[loop.output].unit;
    const Interval full = full_range(rig, loop);
    PidSettings pid{
        .gains = {.gain =
                      section
                          .quantity_if_given("gain", ratio(output, rig.signals[loop.measure].unit))
                          .value_or(0),
                  .integral_time = section.time("integral_time", Seconds{}),
                  .derivative_time = section.time("derivative_time", Seconds{})},
        .limits = section.has("output_range") ? section.interval("output_range", output) : full};
    if (pid.gains.gain == 0 && section.has("gain")) section.fail("gain", "the gain cannot be zero");
    if (!full.contains(pid.limits.low) || !full.contains(pid.limits.high)) {
        section.fail("output_range", "\"output_range\" goes beyond what the loop drives");
    }
    if (section.has("derivative_filter"))
        pid.derivative_filter = section.positive("derivative_filter", {});
    if (section.has("rate_limit"))
        pid.rate_limit = section.positive("rate_limit", ratio(output, parse_unit("s")));
    return pid;
}

}  // namespace

void declare_outputs(Draft& rig, std::vector<Section>& outputs, Section& safety) {
    // Outputs are written in this order, so a trip's come first, in the order that it lists them.
    std::vector<std::string> tripped;
    const bool listed = rig.mistakes.attempt([&] {
        if (!outputs.empty() || safety.has("trip")) tripped = safety.texts("trip");
    });
    std::ranges::stable_sort(outputs, {}, [&](const Section& output) {
        return std::ranges::find(tripped, output.name()) - tripped.begin();
    });
    std::vector<std::string> keys{"use",        "label", "unit",  "difference",
                                  "when_armed", "needs", "start", "keeps_running"};
    keys.insert(keys.end(), output_keys().begin(), output_keys().end());
    declare_each(rig, outputs, [&](Section& section) {
        check_keys(rig, section, keys);
        require_identifier(section, section.name());
        const Unit unit = read_unit(section);
        const OutputWiring wiring = read_output(rig, section, unit);
        const OutputSpec output{
            .name = section.name(),
            .signal = declare(rig, section,
                              {section.name(), section.text("label", ""), unit, Role::output}),
            .when_armed = section.quantity_if_given("when_armed", unit)};
        if (!wiring.scale->values().contains(output.when_armed.value_or(wiring.safe)))
            section.fail("when_armed", "\"when_armed\" is outside the output's values");
        rig.wiring.outputs.push_back(wiring);
        rig.outputs.push_back(output);
    });
    rig.safety.tripped_outputs =
        static_cast<std::size_t>(std::ranges::count_if(rig.outputs, [&](const OutputSpec& output) {
            return std::ranges::count(tripped, output.name) > 0;
        }));
    if (!rig.mistakes.attempt([&] { outputs_named(rig, safety, "trip"); }) || !listed)
        rig.safety.tripped_outputs = rig.outputs.size();
}

void read_outputs(Draft& rig, std::vector<Section>& outputs) {
    std::size_t next = 0;
    read_each(rig, outputs, [&](Section& section) {
        const std::size_t i = next++;
        OutputSpec& output = rig.outputs[i];
        output.needs = formula_if_given(rig, section, "needs");
        output.start = section.quantity_if_given("start", rig.signals[output.signal].unit);
        if (output.start && !rig.wiring.outputs[i].scale->values().contains(*output.start))
            section.fail("start", "\"start\" is outside the output's values");
        output.keeps_running = section.flag("keeps_running");
        section.finish();
    });
}

void declare_banks(Draft& rig, std::vector<Section>& banks) {
    const Unit watts = parse_unit("W");
    declare_each(rig, banks, [&](Section& section) {
        check_keys(rig, section,
                   {"label", "variac", "variac_power", "variac_speed", "switched", "switched_power",
                    "dwell", "start"});
        require_identifier(section, section.name());
        const std::string label = section.text("label", section.name());
        BankSpec bank{
            .name = section.name(),
            .demand = declare(rig, section, {section.name(), label + " demand", watts, Role::loop}),
            .switched_power = declare(
                rig, section, {section.name() + ".switched", label + " stages", watts, Role::loop}),
            .variac = section.parsed(
                "variac",
                [&](const std::string& name) { return index_of(rig.outputs, name, "output"); }),
            .switched = outputs_named(rig, section, "switched")};
        bank.settings = {
            .variac_power = section.positive("variac_power", watts),
            .variac_speed = section.positive("variac_speed", parse_unit("%/s")),
            .stages = bank.switched.size(),
            .stage_power = bank.switched.empty() ? 0 : section.positive("switched_power", watts),
            .dwell = section.time("dwell", Seconds{2})};
        bank.start = section.quantity_if_given("start", watts);
        if (!Interval{0, bank.settings.full_power()}.contains(bank.start.value_or(0)))
            section.fail("start", "\"start\" is outside the bank's power");
        if (2 * bank.settings.stage_power > bank.settings.variac_power) {
            section.fail("switched_power", "a stage can have half of the Variac's power at most");
        }
        const Interval travel = rig.wiring.outputs[bank.variac].scale->values();
        if (travel.low != 0 || travel.high != 1)
            section.fail("variac", "a Variac's values run from 0 to 100 %");
        std::vector<std::size_t> heaters = bank.switched;
        heaters.push_back(bank.variac);
        for (const std::size_t heater : heaters) {
            if (rig.wiring.outputs[heater].safe != 0 || heater >= rig.safety.tripped_outputs) {
                section.fail(
                    fmt::format("the heater \"{}\" needs safe = 0 and a place in [safety] trip",
                                rig.outputs[heater].name));
            }
        }
        section.finish();
        rig.banks.push_back(bank);
    });
}

void declare_loops(Draft& rig, std::vector<Section>& loops) {
    declare_each(rig, loops, [&](Section& section) {
        check_keys(
            rig, section,
            {"use", "label", "measure", "drives", "setpoint", "setpoint_range", "gain",
             "integral_time", "derivative_time", "derivative_filter", "output_range", "rate_limit",
             "feed_forward", "schedule", "setpoint_floor", "ceiling", "lead", "fade"});
        require_identifier(section, section.name());
        section.text("drives");
        const auto twin = std::ranges::find(rig.signals, section.name(), &Signal::name);
        if (twin != rig.signals.end() && (twin->role == Role::output || twin->role == Role::loop)) {
            section.fail("an output or a bank has this name too");
        }
    });
    order_cascades(loops);
    declare_each(rig, loops, [&](Section& section) {
        LoopSpec loop{.name = section.name(),
                      .label = section.text("label", section.name()),
                      .measure = signal_named(rig, section, "measure")};
        const Unit unit = rig.signals[loop.measure].unit;
        loop.setpoint = declare(
            rig, section, {loop.name + ".setpoint", loop.label + " setpoint", unit, Role::loop});
        rig.loops.push_back(loop);
    });
    std::size_t next = 0;
    read_each(rig, loops, [&](Section& section) {
        const std::size_t i = next++;
        LoopSpec& loop = rig.loops[i];
        loop.output =
            declare(rig, section, {loop.name + ".output", loop.label + " output", {}, Role::loop});

        rig.signals[loop.output].unit = rig.signals[find_driven(rig, section, loop)].unit;
        if (loop.drives == LoopSpec::Drives::loop) rig.loops[loop.driven].outer = i;
    });
}

void read_loops(Draft& rig, std::vector<Section>& loops) {
    std::map<std::string, std::string> drivers;
    for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
        if (rig.outputs[i].when_armed) drivers[rig.outputs[i].name] = "\"when_armed\"";
        if (rig.safety.heartbeat == i) drivers[rig.outputs[i].name] = "the heartbeat";
    }
    for (const BankSpec& bank : rig.banks) {
        const Section place({.origin = rig.signals[bank.demand].origin},
                            "bank " + in_quotes(bank.name));
        claim(drivers, place, rig.outputs[bank.variac].name);
        for (const std::size_t heater : bank.switched)
            claim(drivers, place, rig.outputs[heater].name);
    }
    for (std::size_t i = 0; i < loops.size(); ++i)
        rig.mistakes.attempt([&] { read_setpoint(rig, loops[i], rig.loops[i]); });
    std::size_t next = 0;
    read_each(rig, loops, [&](Section& section) {
        LoopSpec& loop = rig.loops[next++];
        rig.signals[loop.output].unit = rig.signals[find_driven(rig, section, loop)].unit;
        claim(drivers, section, section.text("drives"));
        if (loop.drives == LoopSpec::Drives::output &&
            rig.wiring.outputs[loop.driven].port.kind != PortKind::analog_out) {
            section.fail("drives", "a loop cannot drive a digital line");
        }
        loop.pid = read_pid(rig, section, loop);
        const Unit measured = rig.signals[loop.measure].unit;
        const Unit driven = rig.signals[loop.output].unit;
        loop.feed_forward = formula_if_given(rig, section, "feed_forward", driven);
        loop.schedule = formula_if_given(rig, section, "schedule");
        loop.setpoint_floor = formula_if_given(rig, section, "setpoint_floor", measured);
        loop.ceiling = formula_if_given(rig, section, "ceiling", driven);
        loop.lead = formula_if_given(rig, section, "lead", measured.as_difference());
        loop.fade = formula_if_given(rig, section, "fade");
        if (!rig.mistakes.any()) section.finish();
    });
}

}  // namespace dewline::loader

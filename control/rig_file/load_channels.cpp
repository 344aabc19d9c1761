#include <algorithm>

#include <fmt/core.h>

#include "control/rig_file/loader.hpp"

namespace dewline::loader {
namespace {

std::string kind_of(const Section& section) {
    return section.only_one_of({"device", "typed", "formula", "average", "first_of", "changeover"});
}

void require_like(const Rig& rig, Section& section, std::string_view key, SignalId other,
                  const Unit& like) {
    if (rig.signals[other].unit.dimension != like.dimension) {
        section.fail(
            key, fmt::format(R"(wrong unit: "{}" is in "{}", which is not like "{}")",
                             rig.signals[other].name, rig.signals[other].unit.symbol, like.symbol));
    }
}

/// A quantity, or the name of a channel that measures it.
void read_reference(const Rig& rig, Section& section, std::string_view key,
                    MeasuredChannel& channel) {
    const Unit unit = key == "cold_junction" ? parse_unit("C") : rig.signals[channel.signal].unit;
    const Setting* setting = section.table().find(key);
    if (setting == nullptr || setting->text.empty() || !is_letter(setting->text[0])) {
        channel.fixed_reference = section.quantity(key, unit);
    } else if (key == "cold_junction" && section.text(key) == "ice") {
        channel.fixed_reference = ice_point;
    } else {
        channel.reference = signal_named(rig, section, key);
        require_like(rig, section, key, *channel.reference, unit);
    }
}

void read_measured(Rig& rig, Section& section, SignalId id) {
    const Unit& unit = rig.signals[id].unit;
    const InputWiring wiring = read_input(rig, section, unit);
    MeasuredChannel channel{.signal = id,
                            .probe = section.text("probe", section.name()),
                            .stated_uncertainty = rig.signals[id].uncertainty.value_or(Tolerance{}),
                            .stated_source = rig.signals[id].source};
    // A scanner that measures a thermocouple has its own junction, whatever a template says.
    if (!wiring.signal_unit.empty() &&
        lower_case(section.text("sensor", "")).starts_with("thermo")) {
        read_reference(rig, section, "cold_junction", channel);
    } else if (section.has("gauge") && unit.dimension == parse_unit("Pa").dimension) {
        read_reference(rig, section, "gauge", channel);
    }
    read_fault_codes(rig, wiring, section, channel);
    rig.wiring.inputs.push_back(wiring);
    rig.measured.push_back(channel);
}

void read_typed(Rig& rig, Section& section, SignalId id) {
    const Unit& unit = rig.signals[id].unit;
    TypedChannel channel{.signal = id,
                         .range = section.interval("typed", unit),
                         .initial = section.quantity_if_given("initial", unit)};
    const Interval plausible = rig.signals[id].plausible;
    channel.range = {std::max(channel.range.low, plausible.low),
                     std::min(channel.range.high, plausible.high)};
    if (channel.initial && !channel.range.contains(*channel.initial)) {
        section.fail("initial", R"("initial" is outside "typed")");
    }
    if (const Setting* limit = section.table().find("valid_for")) {
        channel.for_one_row = limit->text == "row" && section.text("valid_for") == "row";
        if (!channel.for_one_row) channel.valid_for = section.time("valid_for");
    }
    rig.typed.push_back(channel);
}

void read_derived(Rig& rig, Section& section, SignalId id, const std::string& key) {
    static constexpr Names<DerivedChannel::Kind, 4> kinds{
        {"formula", "average", "first_of", "changeover"}};
    const Unit& unit = rig.signals[id].unit;
    DerivedChannel channel{
        .signal = id, .kind = kinds.parse(key, "kind"), .lag = section.time("lag", Seconds{})};
    if (channel.lag > Seconds{} && section.has("lag_shown_by"))
        channel.lag_shown_by = signal_named(rig, section, "lag_shown_by");
    if (channel.kind == DerivedChannel::Kind::formula) {
        channel.formula = formula_if_given(rig, section, key).value_or(Formula{});
    } else {
        channel.formula.uses = signals_named(rig, section, key);
        if (channel.formula.uses.size() < 2) section.fail(key, "name two or more channels");
        for (const SignalId member : channel.formula.uses)
            require_like(rig, section, key, member, unit);
    }
    if (channel.kind == DerivedChannel::Kind::changeover) {
        if (channel.formula.uses.size() != 2)
            section.fail(key, "name the low meter and the high one");
        channel.band = section.interval("between", unit);
    }
    rig.derived.push_back(channel);
}

/// `name = "7.04 mm"`, or `name = { value = "7.04 mm", uncertainty = "0.02 mm" }`.
SignalId declare_constant(Rig& rig, Section& parent, Signal signal,
                          std::optional<double> fallback) {
    const Setting* given = parent.table().find(signal.name);
    signal.role = Role::constant;
    if (given == nullptr || given->type != Setting::Type::table) {
        signal.value =
            given == nullptr && fallback ? *fallback : parent.quantity(signal.name, signal.unit);
        return declare(rig, {{.origin = parent.origin_of(signal.name)}, parent.subject()}, signal);
    }
    Section section(parent.child(signal.name).table(),
                    parent.subject() + " " + in_quotes(signal.name));
    section.allow({"value", "uncertainty"});
    signal.value =
        !section.has("value") && fallback ? *fallback : section.quantity("value", signal.unit);
    signal.uncertainty = section.tolerance("uncertainty", signal.unit);
    return declare(rig, section, signal);
}

/// The unit that a constant's value is written in.
Unit written_unit(const Setting& constant) {
    const Setting* inner = constant.find("value");
    std::string_view text = trim((inner != nullptr ? *inner : constant).text);
    take_number(text);
    return with_origin(constant.origin, "constant " + in_quotes(constant.name),
                       [&] { return parse_unit(text); });
}

class StepOrder {
public:
    StepOrder(Rig& rig, std::vector<Step> steps)
        : rig_(&rig), steps_(std::move(steps)), giver_(rig.signals.size()), done_(steps_.size()) {
        for (std::size_t step = 0; step < steps_.size(); ++step) {
            for (const SignalId id : steps_[step].gives) giver_[id] = step;
        }
    }

    void place(SignalId id) {
        const std::optional<std::size_t> step = giver_[id];
        if (!step || done_[*step]) return;
        const auto again =
            std::ranges::find(path_, step, [&](SignalId on_path) { return giver_[on_path]; });
        if (again != path_.end()) refuse({again, path_.end()}, id);
        path_.push_back(id);
        for (const SignalId needed : steps_[*step].needs) place(needed);
        path_.pop_back();
        done_[*step] = true;
        rig_->steps.push_back(steps_[*step]);
    }

private:
    [[noreturn]] void refuse(const std::vector<SignalId>& circle, SignalId last) const {
        std::vector<std::string> names;
        names.reserve(circle.size() + 1);
        for (const SignalId id : circle) names.push_back(rig_->signals[id].name);
        names.push_back(rig_->signals[last].name);
        const Signal& first = rig_->signals[std::ranges::min(circle)];
        throw InputError(first.origin, fmt::format("channel \"{}\": circular formula: {}",
                                                   first.name, join(names, " needs ")));
    }

    Rig* rig_;
    std::vector<Step> steps_;
    std::vector<std::optional<std::size_t>> giver_;
    std::vector<bool> done_;
    std::vector<SignalId> path_;
};

}  // namespace

void declare_channels(Rig& rig, std::vector<Section>& channels) {
    std::vector<std::string> keys{"use",
                                  "label",
                                  "unit",
                                  "difference",
                                  "uncertainty",
                                  "errs_with",
                                  "table_uncertainty",
                                  "cold_junction",
                                  "gauge",
                                  "probe",
                                  "typed",
                                  "initial",
                                  "valid_for",
                                  "formula",
                                  "average",
                                  "first_of",
                                  "changeover",
                                  "between",
                                  "lag",
                                  "lag_shown_by",
                                  "plausible",
                                  "fault_codes"};
    keys.insert(keys.end(), input_keys().begin(), input_keys().end());
    for (Section& section : channels) {
        section.allow(keys);
        const std::string kind = kind_of(section);
        Signal signal{
            .name = section.name(), .label = section.text("label", ""), .unit = read_unit(section)};
        require_identifier(section, signal.name);
        signal.role = Role::derived;
        if (kind == "device") signal.role = Role::measured;
        if (kind == "typed") signal.role = Role::typed;
        signal.uncertainty = section.tolerance(
            signal.role == Role::derived ? "table_uncertainty" : "uncertainty", signal.unit);
        signal.source = section.text("errs_with", "");
        declare(rig, section, signal);
    }
}

void declare_results(Rig& rig, Section& reducer) {
    const std::size_t stations = reducer.whole_if_given("stations", 1, 64).value_or(0);
    rig.reducer = reducer.parsed(
        "kind", [&](const std::string& kind) { return make_reducer(kind, rig.fluid, stations); });
    const ReducerLayout& layout = rig.reducer->layout();
    std::vector<std::string> keys = names_of(layout.parameters);
    keys.insert(keys.end(), {"kind", "stations"});
    reducer.allow(keys);

    for (const Variable& input : layout.inputs) {
        const auto channel = std::ranges::find(rig.signals, input.name, &Signal::name);
        if (channel == rig.signals.end()) {
            reducer.fail("kind", fmt::format("missing input: there is no channel \"{}\" ({})",
                                             input.name, input.label));
        }
        if (channel->unit.dimension != input.unit.dimension) {
            throw InputError(
                channel->origin,
                fmt::format("channel \"{}\": wrong unit {}: the reducer needs one like {}",
                            input.name, in_quotes(channel->unit.symbol), input.unit.symbol));
        }
        if (channel->label == channel->name) channel->label = input.label;
        if (input.unit.difference) channel->unit = channel->unit.as_difference();
        rig.reducer_arguments.push_back(static_cast<SignalId>(channel - rig.signals.begin()));
    }
    for (const Variable& result : layout.results) {
        rig.results.push_back(
            declare(rig, reducer, {result.name, result.label, result.unit, Role::result}));
    }
}

void declare_constants(Rig& rig, Section& reducer, Section& file) {
    rig.recorded = rig.signals.size();
    std::vector<double> parameters;
    for (const Variable& parameter : rig.reducer->layout().parameters) {
        const SignalId id =
            declare_constant(rig, reducer, {parameter.name, parameter.label, parameter.unit},
                             parameter.default_value);
        const double value = rig.signals[id].value;
        if (parameter.sign == Sign::positive ? value <= 0
                                             : parameter.sign == Sign::not_negative && value < 0) {
            reducer.fail(parameter.name, fmt::format("\"{}\" cannot be {}", parameter.name, value));
        }
        rig.reducer_arguments.push_back(id);
        parameters.push_back(value);
    }
    if (const std::string cause = rig.reducer->objection(parameters); !cause.empty())
        reducer.fail(cause);

    Section constants = file.child("constants");
    for (const Setting& constant : constants.table().children) {
        require_identifier({{.origin = constant.origin}, "constant " + in_quotes(constant.name)},
                           constant.name);
        declare_constant(rig, constants, {.name = constant.name, .unit = written_unit(constant)},
                         {});
    }
}

void read_channels(Rig& rig, std::vector<Section>& channels) {
    for (SignalId id = 0; id < channels.size(); ++id) {
        Section& section = channels[id];
        read_plausible(rig.signals[id], section);
        switch (rig.signals[id].role) {
            case Role::measured: read_measured(rig, section, id); break;
            case Role::typed: read_typed(rig, section, id); break;
            default: read_derived(rig, section, id, kind_of(section));
        }
        section.finish();
    }
}

void order_steps(Rig& rig) {
    std::vector<Step> steps{{Step::Kind::reducer, 0, rig.reducer_arguments, rig.results}};
    for (std::size_t i = 0; i < rig.measured.size(); ++i) {
        const MeasuredChannel& channel = rig.measured[i];
        steps.push_back({Step::Kind::measured, i, {}, {channel.signal}});
        if (channel.reference) steps.back().needs = {*channel.reference};
        if (const std::optional<SignalId> standard = channel.standard())
            steps.back().needs.push_back(*standard);
    }
    for (std::size_t i = 0; i < rig.derived.size(); ++i) {
        steps.push_back(
            {Step::Kind::derived, i, rig.derived[i].formula.uses, {rig.derived[i].signal}});
    }
    StepOrder order(rig, std::move(steps));
    for (SignalId id = 0; id < rig.signals.size(); ++id) order.place(id);
}

}  // namespace dewline::loader

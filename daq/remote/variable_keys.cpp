#include "daq/remote/variable_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "daq/device/output_keys.hpp"
#include "daq/sensor/sensor_keys.hpp"

namespace dewline {
namespace {

Unit convertible(const Section& section, const Unit& unit, const Unit& theirs,
                 std::string_view otherwise) {
    if (unit.dimension != theirs.dimension) {
        section.fail(
            "unit",
            fmt::format(
                R"(wrong unit: the instrument has it in "{}". Give a unit like that, or {})",
                theirs.symbol, otherwise));
    }
    return unit.difference ? theirs.as_difference() : theirs;
}

}  // namespace

Port variable_port(const Section& section, const std::string& variable) {
    return {
        .name = section.name(), .origin = section.origin(), .shown = variable, .form = variable};
}

InputWiring read_variable_input(Section& section, const Unit& unit, const Unit& theirs) {
    // A template for a card may have a sensor that this instrument has no need of.
    const Setting* sensor = section.table().find("sensor");
    if (sensor == nullptr || (sensor->inherited && unit.dimension == theirs.dimension))
        return {.sensor = straight_line(convertible(section, unit, theirs, R"(a "sensor")"), 1, 0)};
    InputWiring wiring;
    const bool volts = theirs.dimension == parse_unit("V").dimension;
    const Unit signal = volts ? read_conditioning(section, false, wiring.transfer) : theirs;
    if (theirs.offset != 0) section.fail("sensor", "the instrument gives a temperature already");
    wiring.transfer /= theirs.scale;
    wiring.sensor = read_sensor(section, signal, unit);
    wiring.signal_unit = signal.symbol;
    return wiring;
}

OutputWiring read_variable_output(Section& section, const Unit& unit, const Unit& theirs) {
    OutputWiring wiring{.port = variable_port(section, section.text("variable", section.name()))};
    wiring.port.kind = PortKind::digital_out;
    wiring.port.range = {0, 1};
    if (section.has("value") || !unit.symbol.empty()) {
        const bool scaled = section.has("signal");
        const Unit own = scaled ? theirs : convertible(section, unit, theirs, R"(a "signal")");
        std::vector<double> signals =
            section.quantities(scaled ? "signal" : "value", scaled ? own : unit);
        for (double& signal : signals) signal = own.from_si(signal);
        wiring.scale = read_points(section, signals, unit, PointScale::Ends::extend);
        wiring.port.kind = PortKind::analog_out;
        wiring.port.range = {std::ranges::min(signals), std::ranges::max(signals)};
    }
    read_common_output_keys(section, unit, wiring);
    return wiring;
}

}  // namespace dewline

// The ports of scanners, Modbus devices and logs.
#include <fmt/core.h>

#include "control/rig_file/loader.hpp"
#include "daq/remote/scpi.hpp"
#include "daq/sensor/thermocouple.hpp"

namespace dewline::loader {
namespace {

enum class Register : std::uint8_t { holding, input, coil, discrete };

Port remote_port(Section& section, PortKind kind, unsigned lowest, unsigned highest) {
    return {.name = section.name(),
            .origin = section.origin(),
            .kind = kind,
            .channel = section.whole("channel", lowest, highest)};
}

/// The value is offset + scale × signal, in `unit`.
std::shared_ptr<const PointScale> straight_line(const Unit& unit, double scale, double offset) {
    return std::make_shared<const PointScale>(
        std::vector{0.0, 1.0}, std::vector{unit.to_si(offset), unit.to_si(offset + scale)},
        PointScale::Ends::extend);
}

std::shared_ptr<const PointScale> read_scaling(Section& section, const Unit& unit) {
    const double scale = section.quantity_if_given("scale", {}).value_or(1);
    if (scale == 0) section.fail("scale", "the scale cannot be zero");
    const double offset = section.quantity_if_given("offset", {}).value_or(0);
    return with_origin(section.origin_of("scale"), section.subject(),
                       [&] { return straight_line(unit, scale, offset); });
}

Port read_register(Section& section, bool output) {
    static constexpr Names<Register, 4> tables{{"holding", "input", "coil", "discrete"}};
    static constexpr Names<WordFormat, 5> formats{
        {"int16", "uint16", "int32", "uint32", "float32"}};
    static constexpr Names<bool, 2> orders{{"high-first", "low-first"}};
    const Register table = choice(section, "register", tables, "register");
    if (output && (table == Register::input || table == Register::discrete))
        section.fail("register", "an output is a holding register or a coil");
    const bool bit = table == Register::coil || table == Register::discrete;
    constexpr std::array kinds{PortKind::analog_in, PortKind::digital_in, PortKind::analog_out,
                               PortKind::digital_out};
    Port port = remote_port(section, kinds.at((output ? 2U : 0U) + (bit ? 1U : 0U)), 0, 65535);
    port.function = tables[table];
    port.subdevice = section.whole_if_given("unit_id", 1, 255);
    if (bit) return port;
    port.format = choice(section, "format", formats, "format");
    // Makers differ, and the wrong order still gives numbers, so there is no default.
    if (port.format != WordFormat::int16 && port.format != WordFormat::uint16)
        port.low_word_first = choice(section, "word_order", orders, "word order");
    return port;
}

InputWiring read_scanned(Section& section, const Unit& unit, InputWiring wiring) {
    enum class Measure : std::uint8_t {
        voltage,
        current,
        resistance,
        four_wire,
        frequency,
        thermocouple
    };
    static constexpr Names<Measure, 6> measures{
        {"voltage", "current", "resistance", "4-wire", "frequency", "thermocouple"}};
    const Measure measure = choice(section, "measure", measures, "measurement");
    wiring.port = remote_port(section, PortKind::analog_in, 101, 399);
    if (measure == Measure::thermocouple) {
        if (unit.dimension != parse_unit("K").dimension || unit.difference)
            section.fail("unit", "wrong unit: this sensor measures a temperature, such as C");
        wiring.port.function = fmt::format(
            "TC,{}",
            thermocouple_names[choice(section, "type", thermocouple_names, "thermocouple type")]);
        wiring.sensor = straight_line(parse_unit("C"), 1, 0);
        return wiring;
    }
    const auto index = static_cast<std::size_t>(measure);
    wiring.port.function = scpi_functions.at(index);
    wiring.port.current = measure == Measure::current;
    const Unit signal = index < 2 ? read_conditioning(section, wiring)
                                  : parse_unit(measure == Measure::frequency ? "Hz" : "ohm");
    wiring.sensor = read_sensor(section, signal, unit);
    wiring.signal_unit = signal.symbol;
    return wiring;
}

}  // namespace

InputWiring read_remote_input(const Rig& rig, std::size_t device, Section& section,
                              const Unit& unit) {
    InputWiring wiring{.device = device};
    if (rig.devices[device].driver == Driver::scpi) return read_scanned(section, unit, wiring);
    if (rig.devices[device].driver == Driver::replay) {
        wiring.port = {.name = section.name(),
                       .origin = section.origin(),
                       .channel = static_cast<unsigned>(rig.measured.size()),
                       .function = section.text("column", section.name()),
                       .unit = unit};
        wiring.sensor = straight_line({}, 1, 0);
        wiring.signal_unit = unit.symbol;
        return wiring;
    }
    wiring.port = read_register(section, false);
    if (wiring.port.kind == PortKind::digital_in) {
        wiring.sensor = read_level(section);
    } else {
        wiring.sensor =
            section.has("sensor") ? read_sensor(section, {}, unit) : read_scaling(section, unit);
    }
    return wiring;
}

OutputWiring read_register_output(std::size_t device, Section& section, const Unit& unit) {
    OutputWiring wiring{.device = device, .port = read_register(section, true)};
    if (wiring.port.kind == PortKind::digital_out) return wiring;
    const std::shared_ptr<const PointScale> line = read_scaling(section, unit);
    const Interval values = section.interval("value", unit);
    const std::vector signals{line->signal_for(values.low, 0), line->signal_for(values.high, 0)};
    wiring.port.range = {std::ranges::min(signals), std::ranges::max(signals)};
    constexpr std::array<Interval, 5> holds{{{-32768.4, 32767.4},
                                             {-0.4, 65535.4},
                                             {-2147483648.4, 2147483647.4},
                                             {-0.4, 4294967295.4},
                                             {-3e38, 3e38}}};
    const Interval possible = holds.at(static_cast<std::size_t>(wiring.port.format));
    if (!possible.contains(signals[0]) || !possible.contains(signals[1]))
        section.fail("value", R"(at this scale, "value" goes beyond what "format" can hold)");
    wiring.scale = std::make_shared<const PointScale>(signals, std::vector{values.low, values.high},
                                                      PointScale::Ends::extend);
    return wiring;
}

}  // namespace dewline::loader

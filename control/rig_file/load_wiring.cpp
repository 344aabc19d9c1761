#include <algorithm>

#include <fmt/core.h>

#include "control/rig_file/loader.hpp"
#include "daq/sensor/rtd.hpp"
#include "daq/sensor/thermopile.hpp"

namespace dewline::loader {
namespace {

enum class Line : std::uint8_t { analog, digital, counter };
enum class SensorKind : std::uint8_t {
    thermocouple,
    rtd,
    linear,
    current_loop,
    table,
    polynomial,
    thermopile
};

constexpr Names<Line, 3> line_names{{"analog", "digital", "counter"}};
constexpr Names<SensorKind, 7> sensor_names{
    {"thermocouple", "rtd", "linear", "4-20mA", "table", "polynomial", "thermopile"}};

Line line_of(Section& section) {
    return section.has("port") ? choice(section, "port", line_names, "port") : Line::analog;
}

std::size_t device_of(const Rig& rig, Section& section) {
    return section.parsed(
        "device", [&](const std::string& name) { return index_of(rig.devices, name, "device"); });
}

Port read_port(Section& section, PortKind kind) {
    Port port{.name = section.name(),
              .origin = section.origin(),
              .kind = kind,
              .subdevice = section.whole_if_given("subdevice", 0, 255),
              .channel = section.whole("channel", 0, 65535)};
    if (kind == PortKind::counter) {
        port.counts_down = section.flag("counts_down");
        port.terminal = section.whole_if_given("terminal", 0, 39);
    }
    if (kind != PortKind::analog_in && kind != PortKind::analog_out) return port;

    const Setting* range = section.table().find("range");
    port.current =
        range != nullptr && !range->children.empty() && range->children.back().text.ends_with('A');
    port.range = section.interval("range", parse_unit(port.current ? "mA" : "V"));
    port.range_index = section.whole_if_given("range_index", 0, 255);
    if (section.has("reference"))
        port.reference = choice(section, "reference", reference_names, "reference");
    if (kind == PortKind::analog_in) {
        port.samples = section.whole_if_given("samples", 1, most_samples).value_or(1);
        port.settle = section.time("settle", Seconds{});
        if (port.settle > longest_settling)
            section.fail("settle", "settling can take 5 ms at most");
    }
    return port;
}

std::shared_ptr<const PointScale> read_points(Section& section, std::vector<double> signals,
                                              const Unit& unit, PointScale::Ends ends) {
    const std::vector<double> values = section.quantities("value", unit);
    return with_origin(section.origin_of("value"), section.subject(), [&] {
        return std::make_shared<const PointScale>(std::move(signals), values, ends);
    });
}

std::shared_ptr<const Sensor> read_polynomial(Section& section, const Unit& signal,
                                              const Unit& unit) {
    const Unit variable = section.parsed(
        "signal_unit", [&](const std::string& text) { return parse_unit(text, signal); });
    std::vector<double> coefficients = section.quantities("coefficients", {});
    if (coefficients.size() < 2 || coefficients.size() > 16) {
        section.fail("coefficients", "give 2 to 16 coefficients, from the constant up");
    }
    for (std::size_t power = 0; power < coefficients.size(); ++power) {
        coefficients[power] *= unit.scale / std::pow(variable.scale, power);
    }
    coefficients[0] += unit.offset;
    return std::make_shared<const PolynomialScale>(coefficients,
                                                   section.interval("signal", signal));
}

std::shared_ptr<const Sensor> read_rtd(Section& section) {
    RtdCurve curve;
    if (section.has("r0")) curve.r0 = section.positive("r0", parse_unit("ohm"));
    if (section.has("coefficients")) {
        const std::vector<double> abc = section.quantities("coefficients", {});
        if (abc.size() != 3) section.fail("coefficients", "an RTD has the coefficients [A, B, C]");
        curve = {curve.r0, abc[0], abc[1], abc[2]};
    }
    return std::make_shared<const Rtd>(curve);
}

OutputWiring read_card_output(std::size_t device, Section& section, const Unit& unit) {
    const Line line = line_of(section);
    if (line == Line::counter) section.fail("port", "an output is analog or digital");
    OutputWiring wiring{.device = device,
                        .port = read_port(section, line == Line::digital ? PortKind::digital_out
                                                                         : PortKind::analog_out)};
    if (line == Line::digital) return wiring;
    const std::vector<double> signals =
        section.quantities("signal", parse_unit(wiring.port.current ? "mA" : "V"));
    if (!std::ranges::all_of(signals, [&](double s) { return wiring.port.range.contains(s); }))
        section.fail("signal", R"("signal" goes beyond "range")");
    wiring.scale = read_points(section, signals, unit, PointScale::Ends::extend);
    return wiring;
}

/// How an output is read back, and on Modbus how seldom it is written.
void read_writing(Section& section, const Unit& unit, bool registers, OutputWiring& wiring) {
    Port& port = wiring.port;
    const bool analog = port.kind == PortKind::analog_out;
    const Interval values = wiring.scale->values();
    const double signals = std::abs(wiring.scale->signal_for(values.high, 0) -
                                    wiring.scale->signal_for(values.low, 0));
    const auto as_signal = [&](std::string_view key) {
        const double size = section.positive(key, unit.as_difference());
        if (size >= values.span() / 4)
            section.fail(key, in_quotes(key) + " must be under a quarter of the output's span");
        return size / values.span() * signals;
    };
    if (analog) port.read_back_within = 1e-3 * signals;
    if (const Setting* given = section.table().find("read_back")) {
        const bool tolerance = analog && given->type != Setting::Type::flag;
        if (tolerance) port.read_back_within = as_signal("read_back");
        port.read_back = tolerance || section.flag("read_back");
    }
    if (!registers) return;
    if (analog && section.has("deadband")) port.deadband = as_signal("deadband");
    port.least_interval = section.time("least_interval", Seconds{});
    if (section.has("refresh"))
        port.refresh = Seconds{section.positive("refresh", parse_unit("s"))};
}

}  // namespace

Unit read_conditioning(Section& section, InputWiring& wiring) {
    if (wiring.port.kind == PortKind::counter) return parse_unit("Hz");
    if (section.has("gain")) wiring.transfer = section.positive("gain", {});
    if (wiring.port.current) return parse_unit("mA");
    if (!section.has("shunt") && !section.has("excitation")) return parse_unit("V");
    const bool shunt = section.only_one_of({"shunt", "excitation"}) == "shunt";
    wiring.transfer *= shunt ? section.positive("shunt", parse_unit("ohm"))
                             : section.positive("excitation", parse_unit("mA"));
    return parse_unit(shunt ? "mA" : "ohm");
}

std::shared_ptr<const Sensor> read_sensor(Section& section, const Unit& signal, const Unit& unit) {
    const SensorKind kind = choice(section, "sensor", sensor_names, "sensor");
    const auto require_signal = [&](std::string_view symbol, std::string_view advice) {
        if (signal.dimension != parse_unit(symbol).dimension) section.fail("sensor", advice);
    };
    if (kind == SensorKind::thermocouple || kind == SensorKind::rtd) {
        if (unit.dimension != parse_unit("K").dimension || unit.difference) {
            section.fail("unit", "wrong unit: this sensor measures a temperature, such as C");
        }
    }
    switch (kind) {
        case SensorKind::thermocouple:
            require_signal("V", "a thermocouple needs a voltage input");
            return std::make_shared<const Thermocouple>(
                choice(section, "type", thermocouple_names, "thermocouple type"));
        case SensorKind::thermopile:
            require_signal("V", "a thermopile needs a voltage input");
            if (unit.dimension != parse_unit("K").dimension || !unit.difference)
                section.fail("unit", R"(a thermopile needs unit = "K" and difference = true)");
            return std::make_shared<const Thermopile>(
                choice(section, "type", thermocouple_names, "thermocouple type"),
                section.whole("pairs", 1, 1000));
        case SensorKind::rtd:
            require_signal("ohm", "an RTD needs a voltage input and \"excitation\"");
            return read_rtd(section);
        case SensorKind::current_loop:
            require_signal("A", "a 4-20mA sensor needs \"shunt\", or a range in mA");
            return read_points(section, {4e-3, 20e-3}, unit, PointScale::Ends::current_loop);
        case SensorKind::polynomial: return read_polynomial(section, signal, unit);
        default:
            return read_points(section, section.quantities("signal", signal), unit,
                               kind == SensorKind::table ? PointScale::Ends::over_range
                                                         : PointScale::Ends::extend);
    }
}

std::shared_ptr<const PointScale> read_level(Section& section) {
    const double on = section.flag("active_low") ? 0 : 1;
    return std::make_shared<const PointScale>(std::vector{1 - on, on}, std::vector{0.0, 1.0},
                                              PointScale::Ends::extend);
}

const std::vector<std::string>& input_keys() {
    static const std::vector<std::string> keys{
        "device",    "port",        "subdevice",  "channel",      "range",    "range_index",
        "reference", "settle",      "samples",    "counts_down",  "terminal", "active_low",
        "gain",      "shunt",       "excitation", "sensor",       "type",     "r0",
        "signal",    "signal_unit", "value",      "coefficients", "pairs",    "measure",
        "register",  "format",      "word_order", "unit_id",      "scale",    "offset",
        "column"};
    return keys;
}

const std::vector<std::string>& output_keys() {
    static const std::vector<std::string> keys{
        "device",    "port",           "subdevice", "channel", "range",  "range_index",
        "reference", "active_low",     "signal",    "value",   "safe",   "register",
        "format",    "word_order",     "unit_id",   "scale",   "offset", "read_back",
        "deadband",  "least_interval", "refresh"};
    return keys;
}

InputWiring read_input(const Rig& rig, Section& section, const Unit& unit) {
    const std::size_t device = device_of(rig, section);
    if (const Driver driver = rig.devices[device].driver;
        driver != Driver::simulated && driver != Driver::comedi)
        return read_remote_input(rig, device, section, unit);
    constexpr std::array kinds{PortKind::analog_in, PortKind::digital_in, PortKind::counter};
    const Line line = line_of(section);
    InputWiring wiring{.device = device,
                       .port = read_port(section, kinds.at(static_cast<std::size_t>(line)))};
    const Unit signal = line == Line::digital ? Unit{} : read_conditioning(section, wiring);
    wiring.sensor =
        line == Line::digital ? read_level(section) : read_sensor(section, signal, unit);
    wiring.signal_unit = signal.symbol;
    return wiring;
}

OutputWiring read_output(const Rig& rig, Section& section, const Unit& unit) {
    const std::size_t device = device_of(rig, section);
    const Driver driver = rig.devices[device].driver;
    if (driver == Driver::scpi) section.fail("device", "a scanner only measures");
    // A replayed rig keeps the outputs of the rig that it was, of whichever kind.
    const bool registers =
        driver == Driver::modbus || (driver == Driver::replay && section.has("register"));
    OutputWiring wiring = registers ? read_register_output(device, section, unit)
                                    : read_card_output(device, section, unit);
    if (wiring.port.kind == PortKind::digital_out) {
        wiring.scale = read_level(section);
        wiring.safe = section.whole("safe", 0, 1);
        wiring.port.idle_level = static_cast<unsigned>(wiring.scale->signal_for(wiring.safe, 0));
    } else {
        wiring.safe = section.quantity("safe", unit);
        if (!wiring.scale->values().contains(wiring.safe))
            section.fail("safe", R"("safe" is outside "value")");
    }
    wiring.port.safe_signal = wiring.scale->signal_for(wiring.safe, 0);
    read_writing(section, unit, registers, wiring);
    return wiring;
}

void check_wiring(const Rig& rig) {
    std::vector<std::pair<std::size_t, const Port*>> used;
    const auto claim = [&](std::size_t device, const Port& port) {
        for (const auto& [other_device, other] : used) {
            if (other_device == device && other->kind == port.kind &&
                other->subdevice == port.subdevice && other->channel == port.channel &&
                (other->function == port.function || rig.devices[device].driver == Driver::scpi)) {
                throw InputError(port.origin, fmt::format(R"("{}" is on the same terminal as "{}")",
                                                          port.name, other->name));
            }
        }
        used.emplace_back(device, &port);
    };
    for (const InputWiring& input : rig.wiring.inputs) claim(input.device, input.port);
    for (const OutputWiring& output : rig.wiring.outputs) claim(output.device, output.port);
}

}  // namespace dewline::loader

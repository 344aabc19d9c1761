#include "daq/sensor/sensor_keys.hpp"

#include "daq/sensor/rtd.hpp"
#include "daq/sensor/thermopile.hpp"

namespace dewline {
namespace {

enum class SensorKind : std::uint8_t {
    thermocouple,
    rtd,
    linear,
    current_loop,
    table,
    polynomial,
    thermopile
};

constexpr Names<SensorKind, 7> sensor_names{
    {"thermocouple", "rtd", "linear", "4-20mA", "table", "polynomial", "thermopile"}};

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

}  // namespace

std::vector<std::string> with_sensor_keys(std::vector<std::string> keys) {
    keys.insert(keys.end(), {"active_low", "gain", "shunt", "excitation", "sensor", "type", "r0",
                             "signal", "signal_unit", "value", "coefficients", "pairs"});
    return keys;
}

std::shared_ptr<const PointScale> read_points(Section& section, std::vector<double> signals,
                                              const Unit& unit, PointScale::Ends ends) {
    const std::vector<double> values = section.quantities("value", unit);
    return with_origin(section.origin_of("value"), section.subject(), [&] {
        return std::make_shared<const PointScale>(std::move(signals), values, ends);
    });
}

Unit read_conditioning(Section& section, bool current, double& transfer) {
    if (section.has("gain")) transfer = section.positive("gain", {});
    if (current) return parse_unit("mA");
    if (!section.has("shunt") && !section.has("excitation")) return parse_unit("V");
    const bool shunt = section.only_one_of({"shunt", "excitation"}) == "shunt";
    transfer *= shunt ? section.positive("shunt", parse_unit("ohm"))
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

std::shared_ptr<const PointScale> straight_line(const Unit& unit, double scale, double offset) {
    return std::make_shared<const PointScale>(
        std::vector{0.0, 1.0}, std::vector{unit.to_si(offset), unit.to_si(offset + scale)},
        PointScale::Ends::extend);
}

}  // namespace dewline

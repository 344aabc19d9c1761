#include <fmt/core.h>

#include "daq/remote/link_setup.hpp"
#include "daq/scpi/scpi.hpp"
#include "daq/sensor/sensor_keys.hpp"
#include "daq/sensor/thermocouple.hpp"

namespace dewline {
namespace {

class ScpiSetup final : public LinkSetup {
public:
    explicit ScpiSetup(Section& section)
        : LinkSetup(section, {.port = 5025, .poll = Seconds{2}, .timeout = Seconds{10}}) {
        static constexpr Names<FlowControl, 3> flows{{"none", "xon-xoff", "rts-cts"}};
        if (link().host.empty() && section.has("flow"))
            flow_ = choice(section, "flow", flows, "flow control");
    }

private:
    [[nodiscard]] std::unique_ptr<Link> make_link() const override {
        return make_scpi_link(link(), flow_);
    }

    FlowControl flow_ = FlowControl::none;
};

InputWiring read_scanned(Section& section, const Unit& unit) {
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
    ScannerChannel own{section.whole("channel", 101, 399)};
    InputWiring wiring;
    if (measure == Measure::thermocouple) {
        if (unit.dimension != parse_unit("K").dimension || unit.difference)
            section.fail("unit", "wrong unit: this sensor measures a temperature, such as C");
        own.function = fmt::format(
            "TC,{}",
            thermocouple_names[choice(section, "type", thermocouple_names, "thermocouple type")]);
        wiring.sensor = straight_line(parse_unit("C"), 1, 0);
    } else {
        const auto index = static_cast<std::size_t>(measure);
        own.function = scpi_functions.at(index);
        const Unit signal =
            index < 2 ? read_conditioning(section, measure == Measure::current, wiring.transfer)
                      : parse_unit(measure == Measure::frequency ? "Hz" : "ohm");
        wiring.sensor = read_sensor(section, signal, unit);
        wiring.signal_unit = signal.symbol;
    }
    wiring.port = {.name = section.name(),
                   .origin = section.origin(),
                   .shown = fmt::format("{} {}", own.function, own.channel),
                   .place = std::to_string(own.channel),
                   .form = own.function,
                   .own = own};
    return wiring;
}

}  // namespace

Driver scpi_driver() {
    return {.name = "scpi",
            .device_keys = LinkSetup::with_keys({"flow"}),
            .input_keys = with_sensor_keys({"measure", "channel"}),
            .read_device = read_setup<ScpiSetup>,
            .read_input = read_scanned,
            .read_output = [](Section& section, const Unit& /*unit*/) -> OutputWiring {
                section.fail("device", "a scanner only measures");
            }};
}

}  // namespace dewline

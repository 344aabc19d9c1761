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
        : LinkSetup(read_text_link(
              section, {.port = 5025, .baud = 0, .poll = Seconds{2}, .timeout = Seconds{10}})) {}

private:
    [[nodiscard]] std::unique_ptr<Link> make_link() const override {
        return make_scpi_link(link());
    }
};

/// `signal` is the unit of what the scanner measures, unless that is a temperature.
void read_scanner_keys(Section& section, const std::string& signal, ScannerChannel& own) {
    if (section.has("delay")) own.delay = section.time("delay").count();
    if (own.delay > 60) section.fail("delay", "a channel's delay is 60 s at most");
    if (signal == "Hz") return;
    own.integration = section.quantity_if_given("integration", {}).value_or(unknown);
    if (own.integration < 0.02 || own.integration > 200)
        section.fail("integration", R"("integration" is from 0.02 to 200 cycles of the mains)");
    // A template for a card may have a range with two ends, which is not meant for this.
    const Setting* range = section.table().find("range");
    if (!signal.empty() && range != nullptr &&
        (range->type != Setting::Type::list || !range->inherited))
        own.full_scale = section.positive("range", parse_unit(signal));
    if (!signal.empty() || !section.has("junction")) return;
    if (section.table().find("junction")->text == "internal")
        section.text("junction");
    else
        own.junction = section.quantity("junction", parse_unit("C"));
    if (own.junction < ice_point - 20 || own.junction > ice_point + 80)
        section.fail("junction", R"("junction" is "internal", or from -20 to 80 C)");
}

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
    constexpr std::array signals{"V", "A", "ohm", "ohm", "Hz", ""};
    read_scanner_keys(section, signals.at(static_cast<std::size_t>(measure)), own);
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
            .device_keys = with_text_link_keys({}),
            .input_keys = with_sensor_keys(
                {"measure", "channel", "integration", "range", "delay", "junction"}),
            .read_device = read_setup<ScpiSetup>,
            .read_input = read_scanned,
            .read_output = [](Section& section, const Unit& /*unit*/) -> OutputWiring {
                section.fail("device", "a scanner only measures");
            }};
}

}  // namespace dewline

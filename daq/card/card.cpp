#include "daq/card/card.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "daq/device/output_keys.hpp"
#include "daq/sensor/sensor_keys.hpp"

namespace dewline {
namespace {

enum class Wire : std::uint8_t { analog, digital, counter };

Wire wire_of(Section& section) {
    static constexpr Names<Wire, 3> names{{"analog", "digital", "counter"}};
    return section.has("port") ? choice(section, "port", names, "port") : Wire::analog;
}

void read_analog_keys(Section& section, Port& port, CardTerminal& own) {
    const Setting* range = section.table().find("range");
    own.current =
        range != nullptr && !range->children.empty() && range->children.back().text.ends_with('A');
    port.range = section.interval("range", parse_unit(own.current ? "mA" : "V"));
    own.range_index = section.whole_if_given("range_index", 0, 255);
    if (section.has("reference"))
        own.reference = choice(section, "reference", reference_names, "reference");
    if (port.kind == PortKind::analog_out) return;
    own.samples = section.whole_if_given("samples", 1, most_samples).value_or(1);
    own.settle = section.time("settle", Seconds{});
    if (own.settle > longest_settling) section.fail("settle", "settling can take 5 ms at most");
}

Port read_card_port(Section& section, PortKind kind) {
    Port port{.name = section.name(), .origin = section.origin(), .kind = kind};
    CardTerminal own{.subdevice = section.whole_if_given("subdevice", 0, 255),
                     .channel = section.whole("channel", 0, 65535)};
    if (kind == PortKind::counter) {
        port.range = {0, 1e30};
        port.counts_down = section.flag("counts_down");
        own.terminal = section.whole_if_given("terminal", 0, 39);
        if (own.terminal && section.has("filter"))
            own.filter = Seconds{section.positive("filter", parse_unit("s"))};
        if (own.terminal && own.channel != 0)
            port.warning = "an NI counter is channel 0 of a subdevice of its own";
    }
    if (kind == PortKind::analog_in || kind == PortKind::analog_out)
        read_analog_keys(section, port, own);
    port.shown = fmt::format("{}{}", kind == PortKind::counter ? "counter " : "", own.channel);
    port.place = fmt::format("{} of {}", own.channel, own.subdevice.value_or(-1U));
    port.own = own;
    return port;
}

InputWiring read_card_input(Section& section, const Unit& unit) {
    constexpr std::array kinds{PortKind::analog_in, PortKind::digital_in, PortKind::counter};
    const Wire wire = wire_of(section);
    InputWiring wiring{.port = read_card_port(section, kinds.at(static_cast<std::size_t>(wire)))};
    if (wire == Wire::digital) {
        wiring.sensor = read_level(section);
        return wiring;
    }
    const Unit signal =
        wire == Wire::counter
            ? parse_unit("Hz")
            : read_conditioning(section, CardPort(wiring.port).current, wiring.transfer);
    wiring.sensor = read_sensor(section, signal, unit);
    wiring.signal_unit = signal.symbol;
    return wiring;
}

OutputWiring read_card_output(Section& section, const Unit& unit) {
    const Wire wire = wire_of(section);
    if (wire == Wire::counter) section.fail("port", "an output is analog or digital");
    OutputWiring wiring{.port =
                            read_card_port(section, wire == Wire::digital ? PortKind::digital_out
                                                                          : PortKind::analog_out)};
    if (wire == Wire::analog) {
        const std::vector<double> signals =
            section.quantities("signal", parse_unit(CardPort(wiring.port).current ? "mA" : "V"));
        if (!std::ranges::all_of(signals, [&](double s) { return wiring.port.range.contains(s); }))
            section.fail("signal", R"("signal" goes beyond "range")");
        wiring.scale = read_points(section, signals, unit, PointScale::Ends::extend);
    }
    read_common_output_keys(section, unit, wiring);
    return wiring;
}

}  // namespace

std::optional<Seconds> read_mains_cycle(Section& section) {
    if (!section.has("mains")) return std::nullopt;
    const double frequency = section.quantity("mains", parse_unit("Hz"));
    if (!Interval{16, 400}.contains(frequency))
        section.fail("mains", R"("mains" is a frequency, such as "50 Hz" or "60 Hz")");
    return Seconds{1 / frequency};
}

Driver card_driver(std::string_view name) {
    return {.name = name,
            .input_keys = with_sensor_keys({"port", "subdevice", "channel", "range", "range_index",
                                            "reference", "settle", "samples", "counts_down",
                                            "terminal", "filter"}),
            .output_keys = {"port", "subdevice", "channel", "range", "range_index", "reference",
                            "signal", "value"},
            .read_input = read_card_input,
            .read_output = read_card_output,
            .output_mark = "channel"};
}

}  // namespace dewline

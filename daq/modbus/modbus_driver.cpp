#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "daq/device/output_keys.hpp"
#include "daq/modbus/words.hpp"
#include "daq/remote/link_setup.hpp"
#include "daq/sensor/sensor_keys.hpp"

namespace dewline {
namespace {

class ModbusSetup final : public LinkSetup {
public:
    explicit ModbusSetup(Section& section)
        : LinkSetup(section, {.port = 502, .poll = Seconds{0.5}, .timeout = Seconds{0.5}}) {
        settings_.unit_id = section.whole_if_given("unit_id", 1, 255).value_or(settings_.unit_id);
        settings_.block = section.whole_if_given("block", 1, 125).value_or(settings_.block);
        static constexpr Names<bool, 2> framings{{"tcp", "rtu"}};
        if (!link().host.empty() && section.has("framing"))
            settings_.rtu = choice(section, "framing", framings, "framing");
    }

private:
    [[nodiscard]] std::unique_ptr<Link> make_link() const override {
        return make_modbus_link(link(), settings_);
    }

    ModbusSettings settings_;
};

Interval numbers_of(WordFormat format) {
    constexpr std::array<Interval, 8> held{{{-32768, 32767},
                                            {0, 65535},
                                            {-2147483648.0, 2147483647.0},
                                            {0, 4294967295.0},
                                            {-3e38, 3e38},
                                            {-9e18, 9e18},
                                            {0, 9e18},
                                            {-1e300, 1e300}}};
    return held.at(static_cast<std::size_t>(format));
}

std::shared_ptr<const PointScale> read_scaling(Section& section, const Unit& unit) {
    const double scale = section.quantity_if_given("scale", {}).value_or(1);
    if (scale == 0) section.fail("scale", "the scale cannot be zero");
    const double offset = section.quantity_if_given("offset", {}).value_or(0);
    return with_origin(section.origin_of("scale"), section.subject(),
                       [&] { return straight_line(unit, scale, offset); });
}

/// True for the function that writes several.
bool read_function(Section& section, const ModbusRegister& own) {
    const unsigned function = section.whole("function", 1, 255);
    if (function == (own.is_coil() ? 15 : 16)) return true;
    if (function != (own.is_coil() ? 5 : 6) || words_in(own) > 1)
        section.fail(
            "function",
            "a coil is written by function 5 or 15, one register by 6 or 16, and several by 16");
    return false;
}

Port read_register(Section& section, bool output) {
    static constexpr Names<WordFormat, 8> formats{
        {"int16", "uint16", "int32", "uint32", "float32", "int64", "uint64", "float64"}};
    static constexpr Names<bool, 2> orders{{"high-first", "low-first"}};
    ModbusRegister own{choice(section, "register", modbus_table_names, "register")};
    if (output && (own.table == ModbusTable::input || own.table == ModbusTable::discrete))
        section.fail("register", "an output is a holding register or a coil");
    if (!own.is_coil()) own.bit = section.whole_if_given("bit", 0, 15);
    const bool bit = own.is_coil() || own.bit;
    own.channel = section.whole("channel", 0, 65535);
    own.unit_id = section.whole_if_given("unit_id", 1, 255);
    if (!bit) own.format = choice(section, "format", formats, "format");
    // Makers differ, and the wrong order still gives numbers, so there is no default.
    if (own.format != WordFormat::int16 && own.format != WordFormat::uint16)
        own.low_word_first = choice(section, "word_order", orders, "word order");
    if (!own.is_coil() && section.has("byte_order"))
        own.low_byte_first = choice(section, "byte_order", orders, "byte order");
    if (output && section.has("function")) own.as_many = read_function(section, own);
    constexpr std::array kinds{PortKind::analog_in, PortKind::digital_in, PortKind::analog_out,
                               PortKind::digital_out};
    const std::string shown = fmt::format("{} {}{}", modbus_table_names[own.table], own.channel,
                                          own.bit ? fmt::format(" bit {}", *own.bit) : "");
    return {.name = section.name(),
            .origin = section.origin(),
            .kind = kinds.at((output ? 2U : 0U) + (bit ? 1U : 0U)),
            .range = numbers_of(own.format),
            .shown = shown,
            .place = fmt::format("{} of {}", shown, own.unit_id.value_or(0)),
            .form = fmt::format("{} {}{}", formats[own.format], orders[own.low_word_first],
                                own.low_byte_first ? " swapped" : ""),
            .own = own};
}

InputWiring read_register_input(Section& section, const Unit& unit) {
    InputWiring wiring{.port = read_register(section, false)};
    if (wiring.port.kind == PortKind::digital_in) {
        wiring.sensor = read_level(section);
    } else {
        wiring.sensor =
            section.has("sensor") ? read_sensor(section, {}, unit) : read_scaling(section, unit);
    }
    return wiring;
}

void read_output_scale(Section& section, const Unit& unit, OutputWiring& wiring) {
    const std::shared_ptr<const PointScale> line = read_scaling(section, unit);
    const Interval values = section.interval("value", unit);
    const std::vector signals{line->signal_for(values.low, 0), line->signal_for(values.high, 0)};
    const Interval rounded{wiring.port.range.low - 0.4, wiring.port.range.high + 0.4};
    if (!rounded.contains(signals[0]) || !rounded.contains(signals[1]))
        section.fail("value", R"(at this scale, "value" goes beyond what "format" can hold)");
    wiring.port.range = {std::ranges::min(signals), std::ranges::max(signals)};
    wiring.scale = std::make_shared<const PointScale>(signals, std::vector{values.low, values.high},
                                                      PointScale::Ends::extend);
}

OutputWiring read_register_output(Section& section, const Unit& unit) {
    OutputWiring wiring{.port = read_register(section, true)};
    const bool analog = wiring.port.kind == PortKind::analog_out;
    if (analog) read_output_scale(section, unit, wiring);
    read_common_output_keys(section, unit, wiring);
    std::any_cast<ModbusRegister&>(wiring.port.own).pace = read_write_pace(section, unit, wiring);
    return wiring;
}

/// Manuals give 0x8000 for what a signed register holds as −32768.
double as_register_holds(const Port& port, double code) {
    const Interval held = port.range;
    const bool wraps = held.low < 0 && code > held.high && code <= held.span() &&
                       ModbusPort(port).format < WordFormat::float32;
    return wraps ? code - held.span() - 1 : code;
}

}  // namespace

Driver modbus_driver() {
    return {.name = "modbus",
            .device_keys = LinkSetup::with_keys({"unit_id", "block", "framing"}),
            .input_keys = with_sensor_keys({"register", "channel", "format", "word_order",
                                            "unit_id", "scale", "offset", "byte_order", "bit"}),
            .output_keys = {"register", "channel", "format", "word_order", "unit_id", "scale",
                            "offset", "value", "deadband", "least_interval", "refresh",
                            "byte_order", "bit", "function"},
            .read_device = read_setup<ModbusSetup>,
            .read_input = read_register_input,
            .read_output = read_register_output,
            .output_mark = "register",
            .signal_of_code = as_register_holds};
}

}  // namespace dewline

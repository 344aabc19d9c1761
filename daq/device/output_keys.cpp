#include "daq/device/output_keys.hpp"

#include "daq/sensor/sensor_keys.hpp"

namespace dewline {
namespace {

double span_of_signals(const PointScale& scale) {
    return std::abs(scale.signal_for(scale.values().high, 0) -
                    scale.signal_for(scale.values().low, 0));
}

}  // namespace

double read_signal_step(Section& section, std::string_view key, const Unit& unit,
                        const OutputWiring& wiring) {
    const double size = section.positive(key, unit.as_difference());
    const double span = wiring.scale->values().span();
    if (size >= span / 4)
        section.fail(key, in_quotes(key) + " must be under a quarter of the output's span");
    return size / span * span_of_signals(*wiring.scale);
}

void read_common_output_keys(Section& section, const Unit& unit, OutputWiring& wiring) {
    Port& port = wiring.port;
    const bool analog = port.kind == PortKind::analog_out;
    if (analog) {
        wiring.safe = section.quantity("safe", unit);
        if (!wiring.scale->values().contains(wiring.safe))
            section.fail("safe", R"("safe" is outside "value")");
        port.read_back_within = 1e-3 * span_of_signals(*wiring.scale);
    } else {
        wiring.scale = read_level(section);
        wiring.safe = section.whole("safe", 0, 1);
    }
    port.safe_signal = wiring.scale->signal_for(wiring.safe, 0);
    if (const Setting* given = section.table().find("read_back")) {
        const bool tolerance = analog && given->type != Setting::Type::flag;
        if (tolerance) port.read_back_within = read_signal_step(section, "read_back", unit, wiring);
        port.read_back = tolerance || section.flag("read_back");
    }
}

}  // namespace dewline

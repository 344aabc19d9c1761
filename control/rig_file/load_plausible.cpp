// What a channel can really read.
#include <algorithm>

#include "control/rig_file/loader.hpp"

namespace dewline::loader {
namespace {

/// No sensor of a rig reads above this, and 32767 tenths of a degree lie beyond it.
constexpr double hottest = 3000;

}  // namespace

void read_plausible(Signal& signal, Section& section) {
    const Unit& unit = signal.unit;
    // A formula in kelvins may be a difference that is not marked as one.
    const bool scale_shows_it = unit.offset != 0;
    if (unit.dimension == parse_unit("K").dimension && !unit.difference &&
        (scale_shows_it || signal.role != Role::derived)) {
        // Loggers round absolute zero to −273.1 or −273 °C.
        signal.plausible = {scale_shows_it ? 1 : 1e-3, hottest};
    }
    if (!section.has("plausible")) return;
    const Interval given = section.interval("plausible", unit);
    signal.plausible = {std::max(given.low, signal.plausible.low),
                        std::min(given.high, signal.plausible.high)};
    if (signal.plausible.span() <= 0)
        section.fail("plausible",
                     "no possible value is within \"plausible\" (a bare number is SI)");
}

void read_fault_codes(const Rig& rig, const InputWiring& wiring, Section& section,
                      MeasuredChannel& channel) {
    const Unit& unit = rig.signals[channel.signal].unit;
    const DeviceSpec& device = rig.devices[wiring.device];
    channel.fault_signals = device.fault_codes;
    if (section.has("fault_codes")) {
        const std::vector<double> codes = section.quantities("fault_codes", unit);
        const std::vector<Setting>& written = section.table().find("fault_codes")->children;
        for (std::size_t i = 0; i < codes.size(); ++i)
            (written[i].type == Setting::Type::number ? channel.fault_signals
                                                      : channel.fault_values)
                .push_back(codes[i]);
    }
    const bool bit = wiring.port.kind == PortKind::digital_in;
    if (bit || device.driver->source == DataSource::replayed) {
        // A log's signal is already in SI.
        for (const double code : bit ? std::vector<double>{} : channel.fault_signals)
            channel.fault_values.push_back(unit.to_si(code));
        channel.fault_signals.clear();
    }
    if (device.driver->signal_of_code == nullptr) return;
    for (double& code : channel.fault_signals)
        code = device.driver->signal_of_code(wiring.port, code);
}

}  // namespace dewline::loader

#pragma once

#include "daq/device/wiring.hpp"
#include "daq/settings/section.hpp"

namespace dewline {

/// Reads what every output has: "safe" and "read_back", and for a digital one "active_low". The
/// wiring has its port, and unless it is digital its scale.
void read_common_output_keys(Section& section, const Unit& unit, OutputWiring& wiring);

/// A small change of an analog output, from a key in its unit, as a change of its signal.
double read_signal_step(Section& section, std::string_view key, const Unit& unit,
                        const OutputWiring& wiring);

}  // namespace dewline

#pragma once

#include <map>

#include "daq/remote/link.hpp"

namespace dewline {

// What is said to a scanner of the 34970A's family, and what it answers.

struct ScannerChannel {
    unsigned channel = 0;
    std::string function;
    /// The scanner chooses any of these that is `unknown`. The first is in cycles of the mains.
    double integration = unknown;
    double full_scale = unknown;
    double delay = unknown;
    /// The temperature of a thermocouple's cold junction, in place of the module's own.
    double junction = unknown;
};

using ScannerPort = PortWith<ScannerChannel>;

/// Keysight's 34970A, 34972A, DAQ970A and DAQ973A, which only measure.
std::unique_ptr<Link> make_scpi_link(const LinkSettings& settings);

/// By its answer to *IDN?.
bool is_scpi_scanner(std::string_view name);

/// A channel's function is one of these, or "TC," and a thermocouple's type.
inline constexpr std::array scpi_functions{"VOLT:DC", "CURR:DC", "RES", "FRES", "FREQ"};

/// Sets up the ports' channels, so that READ? scans them once and gives each with its number.
std::vector<std::string> scpi_setup(std::span<const ScannerPort> ports);

/// The answer to READ?, by channel. Throws DeviceError unless it is whole pairs of a reading and a
/// channel.
std::map<unsigned, Link::Answer> parse_scpi_scan(std::string_view line);

/// Whether an answer to SYST:ERR? says that there is no error.
bool is_scpi_all_clear(std::string_view line);

}  // namespace dewline

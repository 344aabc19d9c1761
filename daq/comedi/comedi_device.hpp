#pragma once

#include <memory>
#include <string>

#include "daq/device/device.hpp"

namespace dewline {

struct ComediSettings {
    std::string path;
    /// For soft-calibrated subdevices: a file, "none" for the nominal ranges, or empty for
    /// Comedi's default file.
    std::string calibration;
};

/// The longest settling time, and the most conversions in one reading.
inline constexpr Seconds longest_settling{5e-3};
inline constexpr unsigned most_samples = 1000;

std::unique_ptr<Device> make_comedi_device(ComediSettings settings);

}  // namespace dewline

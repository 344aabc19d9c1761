#pragma once

#include <memory>
#include <string>

#include "daq/card/card.hpp"

namespace dewline {

struct ComediSettings {
    std::string path;
    /// For soft-calibrated subdevices: a file, "none" for the nominal ranges, or empty for
    /// Comedi's default file.
    std::string calibration;
};

std::unique_ptr<Device> make_comedi_device(ComediSettings settings);

}  // namespace dewline

#pragma once

#include <memory>
#include <string>

#include "daq/card/card.hpp"

namespace dewline {

/// Who times the conversions. With `hardware` the card also times the scans.
enum class CardTiming : std::uint8_t { either, hardware, software };

struct ComediSettings {
    std::string path;
    /// For soft-calibrated subdevices: a file, "none" for the nominal ranges, or empty for
    /// Comedi's default file.
    std::string calibration;
    std::optional<Seconds> mains_cycle;
    CardTiming timing = CardTiming::either;
};

std::unique_ptr<Device> make_comedi_device(ComediSettings settings);

}  // namespace dewline

#pragma once

#include <memory>
#include <span>
#include <string>

#include <comedilib.h>

#include "daq/card/card.hpp"

namespace dewline {

/// Of National Instruments' multifunction cards, as ni_mio_common.c numbers it.
inline constexpr unsigned pfi_subdevice = 7;

/// A port in the driver's terms.
struct ComediPort {
    PortKind kind = PortKind::analog_in;
    unsigned subdevice = 0;
    unsigned channel = 0;
    unsigned range = 0;
    unsigned reference = AREF_GROUND;
    unsigned settle_us = 0;
    unsigned samples = 1;
    bool soft_calibrated = false;
    Converter converter;
    /// How many counts an output may be off when it is read back, or nothing if it is not.
    std::optional<double> read_back_within;
};

/// Finds the port's subdevice and range. It checks every index itself, because Comedi accepts
/// channels, ranges and references that do not exist. Throws InputError.
ComediPort resolve_port(comedi_t* card, const CardPort& port);

/// An InputError with the port's place in the rig file.
[[noreturn]] void refuse(const CardPort& port, const std::string& cause);

/// Whether the card is of National Instruments' E or M series, or one of its counter boards.
bool is_ni_multifunction(comedi_t* card);
bool is_ni_660x(comedi_t* card);

/// Makes a National Instruments counter count the rising edges on the port's terminal.
void start_ni_counter(comedi_t* card, const CardPort& port, const ComediPort& resolved);

/// A file written by comedi_soft_calibrate.
class SoftCalibration {
public:
    /// An empty `path` is Comedi's default for the card. Throws DeviceError.
    SoftCalibration(comedi_t* card, std::string path);

    /// Replaces the nominal line in the port's converter. Throws if the file is another board's,
    /// or lacks the port's range.
    void apply(comedi_t* card, const CardPort& port, ComediPort& resolved) const;

private:
    std::string path_;
    std::unique_ptr<comedi_calibration_t, void (*)(comedi_calibration_t*)> parsed_;
};

/// Comedi's last error on this thread.
std::string comedi_failure();

}  // namespace dewline

#pragma once

#include <filesystem>

#include "control/rig/rig.hpp"

namespace dewline {

inline constexpr unsigned calibration_format = 1;

/// Where a rig file's calibrations are kept: lab.calibrations.toml, beside lab.toml.
std::filesystem::path calibrations_path(const std::filesystem::path& rig_file);

/// The means of one channel and of its reference over a steady stretch, in SI.
struct Plateau {
    double reading = 0;
    double reference = 0;
    /// 95 %, of the reading.
    double random = 0;
};

struct CalibrationTerms {
    std::string by;
    std::string against;
    /// As "2027-03-31".
    std::string date;
    std::string valid_until;
    double reference_uncertainty = 0;
    /// 0 fits an offset alone.
    std::size_t degree = 1;
    /// Shifts what the channel reads now, and keeps its slope and its uncertainty.
    bool zero = false;
};

struct ChannelFit {
    SignalId signal = 0;
    std::vector<Plateau> plateaus;
    Cubic correction;
    /// The reference less the corrected reading, at each plateau.
    std::vector<double> residuals;
    /// 95 %, of the fit alone: the widest prediction interval over the plateaus.
    double uncertainty = 0;
};

/// Throws InputError unless there are two more plateaus than the degree, or for a zero one.
ChannelFit fit_channel(const Rig& rig, SignalId signal, const std::vector<Plateau>& plateaus,
                       const CalibrationTerms& terms);

/// The entry for the file of calibrations.
std::string calibration_entry(const Rig& rig, const ChannelFit& fit, const CalibrationTerms& terms);

}  // namespace dewline

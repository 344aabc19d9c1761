#pragma once

#include "control/rig_file/calibration.hpp"
#include "daq/table/table_options.hpp"

namespace dewline {

/// A calibration as it is asked for.
struct CalibrationRequest {
    struct Stretch {
        /// Rig time, or seconds from a log's first row.
        Interval times;
        /// The reference's value, where no channel measures it.
        std::optional<double> value;
    };

    /// A database, a log, or a table with a row for each plateau.
    std::filesystem::path source;
    TableOptions options;
    std::vector<std::string> channels;
    /// The channel or column that measures the reference, or empty.
    std::string reference;
    /// With none, the plateaus of the reference's channel are found.
    std::vector<Stretch> stretches;
    /// How far a plateau may drift, or `unknown` for the reference's uncertainty.
    double steady = unknown;
    CalibrationTerms terms;
};

/// The plateaus of each channel. For a fit they are of readings with no calibration, and for a zero
/// of readings as the rig gives them now. Throws InputError, also for a plateau that drifts.
std::vector<std::vector<Plateau>> find_plateaus(const Rig& rig, const CalibrationRequest& request);

}  // namespace dewline

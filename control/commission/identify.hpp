#pragma once

#include "control/commission/record.hpp"
#include "control/rig/rig.hpp"

namespace dewline {

/// Whether a record was enough to learn an output from.
enum class Evidence : std::uint8_t {
    enough,
    too_short,  ///< A signal that rows wait for is slower than the record can show.
    too_faint,  ///< What the output holds did not stand out from noise and drift.
};

/// Finds one output's lag, speed limits and paths, from a record of all the outputs in which that
/// one moves, and adds them to `model`. It takes up to some seconds.
Evidence identify_output(const Rig& rig, PlantModel& model, std::size_t actuator,
                         const StepRecord& record);

/// The standard deviation of what an output does in a record, less what goes with drift or with the
/// other outputs.
double lone_movement(const Rig& rig, const PlantModel& model, std::size_t actuator,
                     const StepRecord& record);

/// The paths' gains near one operating point, from a record whose inputs are the paths' states.
/// What the record does not show stays near `expected`.
std::vector<double> local_gains(const Rig& rig, const PlantModel& model, const StepRecord& record,
                                std::vector<double> expected);

}  // namespace dewline

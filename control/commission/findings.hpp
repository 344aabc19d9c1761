#pragma once

#include "control/rig/rig.hpp"

// What follows from a model's paths.
namespace dewline {

/// What keeps a model with these paths from controlling the rig, or nothing.
std::optional<std::string> what_is_missing(const Rig& rig, const PlantModel& model);

/// A held signal that rests so far from its loop's setpoints that a unit must be wrong, or nothing.
std::optional<std::string> wrong_unit(const Rig& rig, const PlantModel& model,
                                      const PlantModel::Station& rest);

/// PI gains for each loop, by Skogestad's (2003) rule, slowed to allow for the other loops.
std::vector<PidGains> plain_gains(const Rig& rig, const PlantModel& model);

/// A sentence for each poor fit, bad pairing, and criterion that is tighter than the noise.
std::vector<std::string> doubts_about(const Rig& rig, const PlantModel& model);

/// A sentence for each output: what it does to the signal that it holds.
std::vector<std::string> describe_model(const Rig& rig, const PlantModel& model);

}  // namespace dewline

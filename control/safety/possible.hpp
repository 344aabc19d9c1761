#pragma once

#include "control/rig/rig.hpp"

// What a rig's signals can come to, by its rig file alone.
namespace dewline {

/// By the scale, the device and the limits of the signal, or of the members that it is made from.
Interval possible_values(const Rig& rig, SignalId id);

/// Whether a formula is ever true, or unusable, among a few thousand choices of possible values:
/// the ends, the numbers that it names, and a spread between.
bool can_hold(const Rig& rig, const Formula& formula);

}  // namespace dewline

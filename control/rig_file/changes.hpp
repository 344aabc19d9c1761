#pragma once

#include <string>
#include <vector>

#include "control/rig/rig.hpp"

namespace dewline {

/// What differs between two versions of a rig that can change a point's numbers: geometry,
/// sensors, equations, calibrations and the fluid. Each entry is a phrase, such as
/// `reducer.diameter was "7.04 mm", and is "8 mm"`. Comments, order and labels do not count.
std::vector<std::string> changes_between(const Rig& before, const Rig& after);

}  // namespace dewline

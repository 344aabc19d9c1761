#pragma once

#include <string>
#include <vector>

#include "control/rig/rig.hpp"

namespace dewline {

/// The ways in which a valid rig cannot protect itself or its numbers, each as "file:line: cause".
std::vector<std::string> rig_warnings(const Rig& rig);

}  // namespace dewline

#pragma once

#include "daq/sim/plant.hpp"

namespace dewline {

/// The finned plate of Kedzierski (1999). Its dynamics are assumed: docs/simulation.md.
std::unique_ptr<Plant> make_plate_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed);

}  // namespace dewline

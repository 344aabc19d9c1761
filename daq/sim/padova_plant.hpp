#pragma once

#include "daq/sim/plant.hpp"

namespace dewline {

/// The condensation rig of Cavallini et al. (2000). Its dynamics are assumed: docs/simulation.md.
std::unique_ptr<Plant> make_padova_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed);

}  // namespace dewline

#pragma once

#include "daq/sim/plant.hpp"

namespace dewline {

/// An electrically heated tube. It follows no paper, and is all assumed: docs/simulation.md.
std::unique_ptr<Plant> make_boiling_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed);

}  // namespace dewline

#pragma once

#include "daq/sim/plant.hpp"

namespace dewline {

/// The condensation rig of Kenney et al. (1994). The paper gives no dynamics: these are assumed,
/// as docs/simulation.md lists them, and a controller has to meet them as they are.
std::unique_ptr<Plant> make_acrc_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed);

/// The simulated tube's coefficient: a least-squares fit to the 46 points of the paper.
double kenney_fit(double mass_flux, double quality);

}  // namespace dewline

#pragma once

#include "reduction/correlation/tube_flow.hpp"

// Gradients are in Pa/m, and positive where the pressure falls along the flow.
namespace dewline {

/// Souza's two-phase multiplier φ_l². Kenney et al. (1994), Eqs. 2.17 to 2.19.
double souza_multiplier(const TubeFlow& flow, const Saturation& fluid);
/// Kenney et al. (1994), Eq. 2.23.
double souza_gradient(const TubeFlow& flow, const Saturation& fluid);

/// With Fanning factors of 0.079 Re^−0.25, and 16/Re below 2000.
double friedel_gradient(const TubeFlow& flow, const Saturation& fluid);

/// With the same factors, changing over where they are equal.
double muller_steinhagen_heck_gradient(const TubeFlow& flow, const Saturation& fluid);

/// From the change of momentum as `heat_flux` evaporates the fluid, with Zivi's void fraction.
/// In condensation it has the other sign.
double acceleration_gradient(const TubeFlow& flow, const Saturation& fluid);

}  // namespace dewline

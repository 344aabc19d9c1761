#pragma once

#include "reduction/fluid/fluid.hpp"

namespace dewline {

/// Two-phase flow in a round tube, in SI.
struct TubeFlow {
    double diameter = unknown;
    double mass_flux = unknown;
    double quality = unknown;
};

/// Of the liquid flowing alone: G (1 − x) D / μ_l.
double liquid_reynolds(const TubeFlow& flow, const Saturation& fluid);

/// X_tt of Lockhart and Martinelli. Kenney et al. (1994), Eq. 2.12.
double martinelli_parameter(double quality, const Saturation& fluid);

/// Souza's two-phase multiplier φ_l². Kenney et al. (1994), Eqs. 2.17 to 2.19.
double souza_multiplier(const TubeFlow& flow, const Saturation& fluid);

/// The frictional pressure gradient, as a positive number. Kenney et al. (1994), Eq. 2.23.
double souza_gradient(const TubeFlow& flow, const Saturation& fluid);

}  // namespace dewline

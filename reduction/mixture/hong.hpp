#pragma once

#include "reduction/mixture/annular_film.hpp"
#include "reduction/mixture/mixture.hpp"

namespace dewline {

/// A mixture boiling in annular flow: Hong et al. (2003), section 3.
struct MixtureBoiling {
    Coexistence equilibrium;
    /// The four cases of Table 1. The last, with each phase's own composition and the nonlinear
    /// rules, is the real one.
    std::array<AnnularFilm, 4> cases;
    /// The last case with the vapour's resistance: Eq. 25.
    double h = unknown;
    /// Between the pure components' coefficients, by mole fraction.
    double h_linear = unknown;
    /// Each component's share of what evaporates, by mass.
    Fractions evaporating{};
    /// With a heat flux: the mass flux through the interface (Eq. 15), and for two components the
    /// vapour's composition there (Eq. 19).
    double mass_flux = unknown;
    Fractions at_interface{unknown, unknown, unknown};
};

/// With no heat flux in `flow`, the limit of a small one is taken. Throws SolverError.
MixtureBoiling boil_mixture(const TubeFlow& flow, const Charge& charge, double pressure);

/// For a pure fluid, or for the flow's charge.
double hong_nusselt(const TubeFlow& flow, const Saturation& fluid);

}  // namespace dewline

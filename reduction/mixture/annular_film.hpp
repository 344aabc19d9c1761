#pragma once

#include "reduction/correlation/tube_flow.hpp"

namespace dewline {

/// A smooth, even film around a vapour core: Hong et al. (2003), section 2.
struct AnnularFilm {
    double wall_shear = unknown;
    double thickness = unknown;
    /// The thickness and the tube's radius, in the liquid's wall units.
    double m_plus = unknown;
    double R_plus = unknown;
    double prandtl = unknown;
    /// Eq. 5.
    double h = unknown;

    /// The dimensionless temperature below the wall's, at a distance from it. Eq. 4.
    [[nodiscard]] double t_plus(double y_plus) const;
};

/// Finds the shear and the thickness that satisfy both of Eqs. 6. Throws SolverError.
AnnularFilm annular_film(const TubeFlow& flow, const Saturation& fluid);

}  // namespace dewline

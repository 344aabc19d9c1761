#pragma once

#include <optional>

#include "reduction/statistics/polynomial_fit.hpp"

namespace dewline {

/// One fit of y against x, held against another. For ΔT against heat flux these are the flux ratio
/// and the lost driving temperature of Kedzierski (1999), Figs. 8 and 13.
struct Contrast {
    struct Step {
        /// The other's.
        double x = 0;
        /// This x over the other's, at equal y.
        double ratio = 0;
        /// This y less the other's, at equal x.
        double difference = 0;
        /// Half the widths of the 95 % bands: those of the two fits, added in quadrature.
        double U_ratio = 0;
        double U_difference = 0;
    };

    std::vector<Step> steps;
    double mean_ratio = 0;
    double mean_difference = 0;
    /// The stretches of the other's x over which the ratio's band does not hold 1.
    std::vector<Interval> significant;
};

/// Over a `range` of the other's x: by default, all that both fits cover, above a sixth of its
/// upper end. Throws InputError if a fit would have to go more than 5 % beyond its points, or does
/// not rise or fall all the way.
Contrast contrast(const PolynomialFit& fit, const PolynomialFit& other,
                  std::optional<Interval> range);

}  // namespace dewline

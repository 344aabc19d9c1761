#pragma once

#include <array>
#include <bitset>

#include "reduction/numeric.hpp"

namespace dewline {

// Steady conduction in a plate, by regression on the first nine terms of the series that solves
// Laplace's equation: Kedzierski (1999), Eq. 1. Nothing here allocates.

/// Four sets of five. x runs from the surface into the plate, and y along it from the middle.
struct Wells {
    static constexpr std::size_t count = 20;

    std::array<double, 5> x;
    std::array<double, 4> y;
};

/// Set by set.
using WellTemperatures = std::array<double, Wells::count>;
using LaplaceTerms = std::bitset<9>;
inline constexpr LaplaceTerms all_laplace_terms{0b111'111'111};

/// The constant and the residual are `unknown` if a temperature is, or if the wells cannot tell
/// the terms apart.
struct LaplaceFit {
    LaplaceTerms terms;
    /// Zero for a term that is left out.
    std::array<double, 9> C{unknown, unknown};
    std::array<double, 9> t_value{};
    double residual_sd = unknown;

    /// Over the surface from y = −L/2 to L/2: Eqs. 4 and 2.
    [[nodiscard]] double mean_temperature(double L) const;
    [[nodiscard]] double mean_gradient(double L) const;
};

LaplaceFit fit_laplace(const Wells& wells, const WellTemperatures& T, LaplaceTerms terms);

/// Drops the term with the least |t| while that is under 2. The constant and x always stay.
LaplaceFit fit_laplace_stepwise(const Wells& wells, const WellTemperatures& T);

}  // namespace dewline

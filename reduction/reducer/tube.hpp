#pragma once

#include <cmath>

#include "reduction/reducer/reducer.hpp"

namespace dewline {

// What the reducers of tubes have in common.

/// The results that every tube gives first, in the order of tube_results().
struct TubeResults {
    double G, x_in, x_out, x_avg, dx, P_sat, T_sat, T_wall, delta_T, q_flux, h, Nu, dp_dz;
};

std::vector<Variable> tube_results();

/// The flags that every tube has first, and then its `own`.
std::vector<FlagInfo> tube_flags(const std::vector<FlagInfo>& own);

inline bool single_phase(double quality) {
    return quality <= 0 || quality >= 1;
}

/// False for a pressure that is not known.
inline bool outside_table(const Fluid& fluid, double pressure) {
    return !std::isnan(pressure) && !fluid.pressure_range().contains(pressure);
}

}  // namespace dewline

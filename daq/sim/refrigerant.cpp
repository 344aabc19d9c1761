#include "daq/sim/refrigerant.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "reduction/correlation/tube_flow.hpp"
#include "reduction/text/error.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

void require_saturation(const Fluid& fluid, Interval temperatures) {
    for (const double T : {temperatures.low, temperatures.high}) {
        if (!std::isnan(fluid.bubble_pressure(T))) continue;
        throw InputError(fmt::format("{} has no saturated state at the simulated rig's {:g} °C",
                                     fluid.name(), T - ice_point));
    }
}

double bubble_pressure_of(const Fluid& fluid, double temperature) {
    if (const double P = fluid.bubble_pressure(temperature); !std::isnan(P)) return P;
    const Interval range = fluid.pressure_range();
    return temperature < fluid.saturation(range.high).liquid.temperature ? range.low : range.high;
}

double temperature_of(const Fluid& fluid, const Saturation& state, double enthalpy) {
    const double quality = state.quality(enthalpy);
    if (Interval{0, 1}.contains(quality)) return fluid.temperature(state, quality);
    const Phase& edge = quality < 0 ? state.liquid : state.vapor;
    const double rough = edge.temperature + (enthalpy - edge.enthalpy) / edge.specific_heat;
    if (quality > 0) return rough;

    // A single-phase balance needs the temperature at which the liquid has just this enthalpy.
    double T = rough;
    for (int step = 0; step < 6; ++step)
        T += (enthalpy - fluid.liquid_enthalpy(state.pressure, T)) / edge.specific_heat;
    return std::isnan(T) ? rough : T;
}

double momentum_volume(const Saturation& state, double quality) {
    const double x = std::clamp(quality, 1e-3, 0.999);
    const double vapor_area = zivi_void_fraction({.quality = x}, state);
    const double u_v = x / (state.vapor.density * vapor_area);
    const double u_l = (1 - x) / (state.liquid.density * (1 - vapor_area));
    return std::lerp(u_l, u_v, x);
}

}  // namespace dewline

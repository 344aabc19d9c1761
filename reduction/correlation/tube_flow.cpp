#include "reduction/correlation/tube_flow.hpp"

#include <cmath>

#include "reduction/units/unit.hpp"

namespace dewline {

double liquid_reynolds(const TubeFlow& flow, const Saturation& fluid) {
    return (1 - flow.quality) * reynolds(flow, fluid.liquid);
}

double reynolds(const TubeFlow& flow, const Phase& phase) {
    return flow.mass_flux * flow.diameter / phase.viscosity;
}

double dittus_boelter(double Re, double Pr) {
    return 0.023 * std::pow(Re, 0.8) * std::pow(Pr, 0.4);
}

double martinelli_parameter(double quality, const Saturation& fluid) {
    return std::sqrt(fluid.vapor.density / fluid.liquid.density) *
           std::pow(fluid.liquid.viscosity / fluid.vapor.viscosity, 0.1) *
           std::pow((1 - quality) / quality, 0.9);
}

double galileo(const TubeFlow& flow, const Saturation& fluid) {
    return standard_gravity * fluid.liquid.density * (fluid.liquid.density - fluid.vapor.density) *
           std::pow(flow.diameter, 3) / std::pow(fluid.liquid.viscosity, 2);
}

double jakob(const TubeFlow& flow, const Saturation& fluid) {
    return fluid.liquid.specific_heat * flow.delta_T / fluid.latent_heat();
}

double soliman_froude(const TubeFlow& flow, const Saturation& fluid) {
    const double Re_l = liquid_reynolds(flow, fluid);
    const double X_tt = martinelli_parameter(flow.quality, fluid);
    const double film = Re_l < 1250 ? 0.025 * std::pow(Re_l, 1.59) : 1.26 * std::pow(Re_l, 1.04);
    return film / std::sqrt(galileo(flow, fluid)) *
           std::pow((1 + 1.09 * std::pow(X_tt, 0.039)) / X_tt, 1.5);
}

std::string_view flow_regime(const TubeFlow& flow, const Saturation& fluid) {
    const double Fr_so = soliman_froude(flow, fluid);
    if (Fr_so >= 20) return "annular";
    if (Fr_so >= 7) return "wavy-annular";
    return std::isnan(Fr_so) ? "" : "wavy";
}

double zivi_void_fraction(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    return 1 / (1 + (1 - x) / x * std::pow(fluid.vapor.density / fluid.liquid.density, 2.0 / 3));
}

double smith_void_fraction(const TubeFlow& flow, const Saturation& fluid) {
    const double liquid_to_vapor = (1 - flow.quality) / flow.quality;
    const double densities = fluid.liquid.density / fluid.vapor.density;
    const double slip =
        0.4 + 0.6 * std::sqrt((densities + 0.4 * liquid_to_vapor) / (1 + 0.4 * liquid_to_vapor));
    return 1 / (1 + liquid_to_vapor * slip / densities);
}

double rouhani_void_fraction(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    const double rho_l = fluid.liquid.density;
    const double rho_v = fluid.vapor.density;
    const double C_0 = 1 + 0.2 * (1 - x);
    const double drift =
        1.18 * (1 - x) *
        std::pow(standard_gravity * fluid.surface_tension * (rho_l - rho_v), 0.25) /
        std::sqrt(rho_l);
    return x / rho_v / (C_0 * (x / rho_v + (1 - x) / rho_l) + drift / flow.mass_flux);
}

}  // namespace dewline

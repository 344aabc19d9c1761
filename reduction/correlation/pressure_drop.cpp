#include "reduction/correlation/pressure_drop.hpp"

#include <cmath>

#include "reduction/units/unit.hpp"

namespace dewline {
namespace {

/// Of the whole flow as one phase.
double single_phase_gradient(const TubeFlow& flow, const Phase& phase, double laminar_below) {
    const double Re = reynolds(flow, phase);
    const double f = Re < laminar_below ? 16 / Re : 0.079 / std::pow(Re, 0.25);
    return 2 * f * flow.mass_flux * flow.mass_flux / (phase.density * flow.diameter);
}

}  // namespace

double souza_multiplier(const TubeFlow& flow, const Saturation& fluid) {
    const double Fr_l =
        flow.mass_flux / (fluid.liquid.density * std::sqrt(standard_gravity * flow.diameter));
    const double c_1 = Fr_l > 0.7 ? 7.242 : 4.172 + 5.48 * Fr_l - 1.564 * Fr_l * Fr_l;
    const double c_2 = Fr_l > 0.7 ? 1.655 : 1.773 - 0.169 * Fr_l;
    return 1.376 + c_1 / std::pow(martinelli_parameter(flow.quality, fluid), c_2);
}

double souza_gradient(const TubeFlow& flow, const Saturation& fluid) {
    const TubeFlow liquid_alone{flow.diameter, flow.mass_flux * (1 - flow.quality)};
    return single_phase_gradient(liquid_alone, fluid.liquid, 0) * souza_multiplier(flow, fluid);
}

double friedel_gradient(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    const double G = flow.mass_flux;
    const double liquid_only = single_phase_gradient(flow, fluid.liquid, 2000);
    const double vapor_only = single_phase_gradient(flow, fluid.vapor, 2000);
    const double viscosities = fluid.vapor.viscosity / fluid.liquid.viscosity;
    const double rho_h = 1 / (x / fluid.vapor.density + (1 - x) / fluid.liquid.density);

    const double E = (1 - x) * (1 - x) + x * x * vapor_only / liquid_only;
    const double F = std::pow(x, 0.78) * std::pow(1 - x, 0.224);
    const double H = std::pow(fluid.liquid.density / fluid.vapor.density, 0.91) *
                     std::pow(viscosities, 0.19) * std::pow(1 - viscosities, 0.7);
    const double Fr = G * G / (standard_gravity * flow.diameter * rho_h * rho_h);
    const double We = G * G * flow.diameter / (fluid.surface_tension * rho_h);
    return liquid_only * (E + 3.24 * F * H / (std::pow(Fr, 0.045) * std::pow(We, 0.035)));
}

double muller_steinhagen_heck_gradient(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    const double A = single_phase_gradient(flow, fluid.liquid, 1187);
    const double B = single_phase_gradient(flow, fluid.vapor, 1187);
    return (A + 2 * (B - A) * x) * std::cbrt(1 - x) + B * x * x * x;
}

double acceleration_gradient(const TubeFlow& flow, const Saturation& fluid) {
    const auto momentum = [&](double x) {
        const double alpha = zivi_void_fraction({.quality = x}, fluid);
        return x * x / (fluid.vapor.density * alpha) +
               (1 - x) * (1 - x) / (fluid.liquid.density * (1 - alpha));
    };
    const double step = 1e-4 * flow.quality * (1 - flow.quality);
    const double slope =
        (momentum(flow.quality + step) - momentum(flow.quality - step)) / (2 * step);
    const double dx_dz =
        4 * flow.heat_flux / (flow.mass_flux * flow.diameter * fluid.latent_heat());
    return flow.mass_flux * flow.mass_flux * slope * dx_dz;
}

}  // namespace dewline

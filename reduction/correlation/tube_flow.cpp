#include "reduction/correlation/tube_flow.hpp"

#include <cmath>

#include "reduction/units/unit.hpp"

namespace dewline {

double liquid_reynolds(const TubeFlow& flow, const Saturation& fluid) {
    return flow.mass_flux * (1 - flow.quality) * flow.diameter / fluid.liquid.viscosity;
}

double martinelli_parameter(double quality, const Saturation& fluid) {
    return std::sqrt(fluid.vapor.density / fluid.liquid.density) *
           std::pow(fluid.liquid.viscosity / fluid.vapor.viscosity, 0.1) *
           std::pow((1 - quality) / quality, 0.9);
}

double souza_multiplier(const TubeFlow& flow, const Saturation& fluid) {
    const double Fr_l =
        flow.mass_flux / (fluid.liquid.density * std::sqrt(standard_gravity * flow.diameter));
    const double c_1 = Fr_l > 0.7 ? 7.242 : 4.172 + 5.48 * Fr_l - 1.564 * Fr_l * Fr_l;
    const double c_2 = Fr_l > 0.7 ? 1.655 : 1.773 - 0.169 * Fr_l;
    return 1.376 + c_1 / std::pow(martinelli_parameter(flow.quality, fluid), c_2);
}

double souza_gradient(const TubeFlow& flow, const Saturation& fluid) {
    const double f_l = 0.079 / std::pow(liquid_reynolds(flow, fluid), 0.25);
    const double G_l = flow.mass_flux * (1 - flow.quality);
    return 2 * f_l * G_l * G_l / (fluid.liquid.density * flow.diameter) *
           souza_multiplier(flow, fluid);
}

}  // namespace dewline

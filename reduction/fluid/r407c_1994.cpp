#include "reduction/fluid/r407c_1994.hpp"

#include <array>

namespace dewline {
namespace {

// Quartics in pressure in kPa. Energies are in kJ and viscosities in 1e-7 Pa s. The paper prints
// the third coefficient of c_pl without its exponent.
using Fit = std::array<double, 5>;
constexpr Fit T_liq{233.59653881, 0.090019108354, -4.1171120828e-5, 1.1164214058e-8,
                    -1.1946143114e-12};
constexpr Fit T_vap{237.55693121, 0.098419629569, -5.1344909261e-5, 1.5509539418e-8,
                    -1.8334526012e-12};
constexpr Fit h_f{145.05930236, 0.12157800521, -4.9866198181e-5, 1.3511631645e-8,
                  -1.4021482279e-12};
constexpr Fit h_fg{242.80480921, -0.074341109344, 2.7310061011e-5, -8.4303001831e-9,
                   9.219118354e-13};
constexpr Fit rho_f{1379.3455104, -0.32546677649, 1.3727106785e-4, -3.7205799783e-8,
                    3.769505298e-12};
constexpr Fit rho_g{1.1030891419, 0.038434805267, 2.0603748962e-6, 8.4806393427e-11,
                    1.8510142788e-13};
constexpr Fit c_pl{1.1822337055, 1.3918390462e-4, -4.7387389675e-8, 1.4632422277e-11,
                   -1.3333682013e-15};
constexpr Fit c_pv{0.72766706115, 2.7339392623e-4, -6.6532052864e-8, 2.402720122e-11,
                   -1.5995298974e-15};
constexpr Fit k_l{0.12834054086, -5.6360877577e-5, 2.3999415781e-8, -6.2660822099e-12,
                  6.5098210646e-16};
constexpr Fit k_v{8.71426145e-3, 5.2928250666e-6, -2.3541006186e-9, 6.1875560523e-13,
                  -6.0294389287e-17};
constexpr Fit mu_l{3950.4188748, -3.3798653731, 1.9055612995e-3, -5.3962677824e-7,
                   5.7698262205e-11};
constexpr Fit mu_v{98.678791681, 0.03885792107, -1.4419678508e-5, 4.2223084508e-9,
                   -3.7776073406e-13};

// The paper has none of these three, which only correlations use. They are R407C's in CoolProp 6.8,
// the surface tension within 1.5 %.
constexpr Fit sigma{0.016904776, -1.6582133e-05, 1.025753e-08, -3.5903337e-12, 4.9777634e-16};
constexpr double critical_pressure = 4631.7e3;
constexpr double molar_mass = 0.0862036;

}  // namespace

std::string R407C1994::source() const {
    return "Kenney et al. (1994), Table A.1; surface tension, critical pressure and molar mass "
           "from CoolProp 6.8";
}

Saturation R407C1994::saturation(double pressure) const {
    if (!pressure_range().contains(pressure)) return {};
    const auto at = [P = pressure / 1e3](const Fit& fit) { return polynomial(fit, P); };
    return {.pressure = pressure,
            .liquid = {.temperature = at(T_liq),
                       .enthalpy = 1e3 * at(h_f),
                       .density = at(rho_f),
                       .specific_heat = 1e3 * at(c_pl),
                       .conductivity = at(k_l),
                       .viscosity = 1e-7 * at(mu_l)},
            .vapor = {.temperature = at(T_vap),
                      .enthalpy = 1e3 * (at(h_f) + at(h_fg)),
                      .density = at(rho_g),
                      .specific_heat = 1e3 * at(c_pv),
                      .conductivity = at(k_v),
                      .viscosity = 1e-7 * at(mu_v)},
            .surface_tension = at(sigma),
            .reduced_pressure = pressure / critical_pressure,
            .molar_mass = molar_mass};
}

double R407C1994::bubble_pressure(double temperature) const {
    const auto bubble_point = [](double pressure) { return polynomial(T_liq, pressure / 1e3); };
    return solve(std::cref(bubble_point), temperature, pressure_range()).value_or(unknown);
}

}  // namespace dewline

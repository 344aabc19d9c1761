#include "reduction/correlation/heat_transfer.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "reduction/correlation/pressure_drop.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {
namespace {

/// Nusselt's group for a laminar film: (Ga Pr / Ja)^¼.
double film_group(const TubeFlow& flow, const Saturation& fluid) {
    return std::pow(galileo(flow, fluid) * fluid.liquid.prandtl() / jakob(flow, fluid), 0.25);
}

double liquid_only_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    return dittus_boelter(reynolds(flow, fluid.liquid), fluid.liquid.prandtl());
}

/// G / √(g D ρ_v (ρ_l − ρ_v)).
double vapor_froude(const TubeFlow& flow, const Saturation& fluid) {
    const double rho_v = fluid.vapor.density;
    return flow.mass_flux /
           std::sqrt(standard_gravity * flow.diameter * rho_v * (fluid.liquid.density - rho_v));
}

}  // namespace

bool dobson_is_annular(const TubeFlow& flow, const Saturation& fluid) {
    // The limit of 500 kg/m²s is on the nominal flux, which a rig holds to 1 %.
    return flow.mass_flux >= 0.99 * 500 || soliman_froude(flow, fluid) >= 20;
}

double dobson_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    return dobson_is_annular(flow, fluid) ? dobson_annular_nusselt(flow, fluid)
                                          : dobson_wavy_nusselt(flow, fluid);
}

double dobson_annular_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const double Re_l = liquid_reynolds(flow, fluid);
    const double X_tt = martinelli_parameter(flow.quality, fluid);
    return dittus_boelter(Re_l, fluid.liquid.prandtl()) * (1 + 2.22 / std::pow(X_tt, 0.889));
}

double dobson_wavy_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const double X_tt = martinelli_parameter(flow.quality, fluid);
    const double film = 0.23 * std::pow(reynolds(flow, fluid.vapor), 0.12) /
                        (1 + 1.11 * std::pow(X_tt, 0.58)) * film_group(flow, fluid);
    const double pool = std::acos(2 * zivi_void_fraction(flow, fluid) - 1) / std::numbers::pi;
    const double forced = 0.0195 * std::pow(liquid_reynolds(flow, fluid), 0.8) *
                          std::pow(fluid.liquid.prandtl(), 0.4) *
                          std::sqrt(souza_multiplier(flow, fluid));
    return film + pool * forced;
}

double kenney_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    return 0.0192 / 0.023 * dobson_annular_nusselt(flow, fluid);
}

double chato_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    return 0.555 * film_group(flow, fluid) * std::pow(1 + 0.375 * jakob(flow, fluid), 0.25);
}

double cavallini_zecchin_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    const double Re_eq = reynolds(flow, fluid.liquid) *
                         (1 - x + x * std::sqrt(fluid.liquid.density / fluid.vapor.density));
    return 0.05 * std::pow(Re_eq, 0.8) * std::pow(fluid.liquid.prandtl(), 0.33);
}

double fujii_nagata_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const Phase& liquid = fluid.liquid;
    const double U_v = flow.mass_flux * flow.quality / fluid.vapor.density;
    const double Re_L = liquid.density * U_v * flow.length / liquid.viscosity;
    const double R = std::sqrt(liquid.density * liquid.viscosity /
                               (fluid.vapor.density * fluid.vapor.viscosity));
    const double D_over_L = flow.diameter / flow.length;
    // Its own Nusselt number is on the length, as its Reynolds number is.
    const double Nu_L = 0.25 * std::pow(D_over_L, 0.4) * std::pow(jakob(flow, fluid), -0.6) *
                        std::pow(Re_L * liquid.prandtl() / R, 0.8);
    return Nu_L * D_over_L;
}

double kosky_staub_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const Phase& liquid = fluid.liquid;
    const double Pr = liquid.prandtl();
    const double Re_l = liquid_reynolds(flow, fluid);
    const double delta = Re_l < 1145 ? std::sqrt(Re_l / 2) : 0.0504 * std::pow(Re_l, 7.0 / 8);
    const double T_plus = Pr * std::min(delta, 5.0) +
                          5 * std::log(1 + Pr * (std::clamp(delta, 5.0, 30.0) / 5 - 1)) +
                          2.5 * std::log(std::max(delta, 30.0) / 30);
    const double tau = friedel_gradient(flow, fluid) * flow.diameter / 4;
    return liquid.specific_heat * std::sqrt(liquid.density * tau) / T_plus * flow.diameter /
           liquid.conductivity;
}

double jaster_kosky_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    return 0.728 * std::pow(rouhani_void_fraction(flow, fluid), 0.75) * film_group(flow, fluid);
}

double cavallini_2000_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    // In this order an unknown ΔT gives an unknown answer.
    return std::max(jaster_kosky_nusselt(flow, fluid), kosky_staub_nusselt(flow, fluid));
}

double cavallini_2006_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    const double viscosities = fluid.liquid.viscosity / fluid.vapor.viscosity;
    const double Nu_lo = liquid_only_nusselt(flow, fluid);
    const double Nu_A =
        Nu_lo * (1 + 1.128 * std::pow(x, 0.817) *
                         std::pow(fluid.liquid.density / fluid.vapor.density, 0.3685) *
                         std::pow(viscosities, 0.2363) * std::pow(1 - 1 / viscosities, 2.144) *
                         std::pow(fluid.liquid.prandtl(), -0.1));
    const double C_T = flow.hydrocarbon ? 1.6 : 2.6;
    const double X_tt = martinelli_parameter(x, fluid);
    const double J_T =
        1 / std::cbrt(std::pow(7.5 / (4.3 * std::pow(X_tt, 1.111) + 1), -3) + std::pow(C_T, -3));
    const double J_G = x * vapor_froude(flow, fluid);
    if (J_G > J_T) return Nu_A;
    const double Nu_strat =
        0.725 / (1 + 0.741 * std::pow((1 - x) / x, 0.3321)) * film_group(flow, fluid) +
        (1 - std::pow(x, 0.087)) * Nu_lo;
    return (Nu_A * std::pow(J_T / J_G, 0.8) - Nu_strat) * J_G / J_T + Nu_strat;
}

double haraguchi_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const double X_tt = martinelli_parameter(flow.quality, fluid);
    const double Phi_v = 1 + 0.5 * std::pow(vapor_froude(flow, fluid), 0.75) * std::pow(X_tt, 0.35);
    const double Nu_F = 0.0152 * (1 + 0.6 * std::pow(fluid.liquid.prandtl(), 0.8)) * Phi_v / X_tt *
                        std::pow(liquid_reynolds(flow, fluid), 0.77);

    const double psi = smith_void_fraction(flow, fluid);
    const double H =
        psi + (10 * (std::pow(1 - psi, 0.1) - 1) + 1.7e-4 * reynolds(flow, fluid.liquid)) *
                  std::sqrt(psi) * (1 - std::sqrt(psi));
    // His Galileo number has ρ_l² where ours has ρ_l (ρ_l − ρ_v).
    const double Nu_B = 0.725 * H * film_group(flow, fluid) /
                        std::pow(1 - fluid.vapor.density / fluid.liquid.density, 0.25);
    return std::hypot(Nu_F, Nu_B);
}

double shah_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const double x = flow.quality;
    return liquid_only_nusselt(flow, fluid) *
           (std::pow(1 - x, 0.8) + 3.8 * std::pow(x, 0.76) * std::pow(1 - x, 0.04) /
                                       std::pow(fluid.reduced_pressure, 0.38));
}

double liu_winterton_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    const Phase& liquid = fluid.liquid;
    const double p_r = fluid.reduced_pressure;
    const double h_cooper = 55 * std::pow(p_r, 0.12) * std::pow(-std::log10(p_r), -0.55) /
                            std::sqrt(1e3 * fluid.molar_mass) * std::pow(flow.heat_flux, 0.67);
    double F = std::pow(
        1 + flow.quality * liquid.prandtl() * (liquid.density / fluid.vapor.density - 1), 0.35);
    double S = 1 / (1 + 0.055 * std::pow(F, 0.1) * std::pow(reynolds(flow, liquid), 0.16));
    // At a low Froude number a horizontal tube is not wet all round.
    if (const double Fr =
            std::pow(flow.mass_flux / liquid.density, 2) / (standard_gravity * flow.diameter);
        Fr < 0.05) {
        F *= std::pow(Fr, 0.1 - 2 * Fr);
        S *= std::sqrt(Fr);
    }
    return std::hypot(F * liquid_only_nusselt(flow, fluid),
                      S * h_cooper * flow.diameter / liquid.conductivity);
}

double with_blend_resistance(double h, const TubeFlow& flow, const Saturation& fluid) {
    const Phase& vapor = fluid.vapor;
    const double h_v = dittus_boelter(flow.quality * reynolds(flow, vapor), vapor.prandtl()) *
                       vapor.conductivity / flow.diameter;
    const double sensible_share =
        flow.quality * vapor.specific_heat * fluid.glide() / fluid.latent_heat();
    return 1 / (1 / h + sensible_share / h_v);
}

}  // namespace dewline

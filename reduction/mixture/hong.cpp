#include "reduction/mixture/hong.hpp"

#include <fmt/core.h>

#include "reduction/mixture/transport.hpp"

namespace dewline {
namespace {

Coexistence flash_or_fail(const Isobar& isobar, const Charge& charge, double quality) {
    const Coexistence state = isobar.flash(charge.fractions, quality);
    if (!std::isnan(state.temperature())) return state;
    throw SolverError(
        fmt::format("{} has no equilibrium at x = {:g}: its table runs from {:.0f} to {:.0f} kPa",
                    charge.name(), quality, charge.table->pressure.low / 1e3,
                    charge.table->pressure.high / 1e3));
}

/// Section 3.4, on a control volume that is short in quality.
void add_mass_transfer(const TubeFlow& flow, const Isobar& isobar, const Charge& charge,
                       const Saturation& fluid, MixtureBoiling& result) {
    const double x = flow.quality;
    const double dx = 1e-3 * std::min(x, 1 - x);
    double di_dx = 0;
    double dt_dx = 0;
    for (const double side : {-1, 1}) {
        const double quality = x + side * dx;
        const Coexistence end = flash_or_fail(isobar, charge, quality);
        di_dx += side / (2 * dx) * std::lerp(end.liquid.enthalpy, end.vapor.enthalpy, quality);
        dt_dx += side / (2 * dx) * end.temperature();
        // Eqs. 16 and 21: what crosses the interface is what the film loses.
        for (std::size_t k = 0; k < result.evaporating.size(); ++k)
            result.evaporating[k] -= side / (2 * dx) * (1 - quality) * end.in_liquid[k];
    }
    const AnnularFilm& film = result.cases.back();
    const double core = flow.diameter - 2 * film.thickness;
    result.mass_flux = flow.heat_flux * flow.diameter / (core * di_dx);

    // The paper gives no coefficients for the vapour. These are Dittus and Boelter's, and by
    // Chilton and Colburn's analogy.
    const Phase& G = fluid.vapor;
    const double Re_G = x * reynolds(flow, G) * flow.diameter / core;
    const double h_G = dittus_boelter(Re_G, G.prandtl()) * G.conductivity / core;
    const double C = result.mass_flux * G.specific_heat / h_G;
    const double corrected = C > 0 ? h_G * C / -std::expm1(-C) : h_G;
    result.h = 1 / (1 / film.h + x * G.specific_heat * dt_dx / di_dx / corrected);

    const std::vector<std::size_t> present = charge.present();
    if (present.size() != 2) return;
    const MixtureTable& table = *charge.table;
    const Component& first = table.components[present[0]];
    const Component& second = table.components[present[1]];
    const double lewis = G.conductivity / (G.density * G.specific_heat) /
                         binary_diffusivity(first, second, G.temperature, fluid.pressure);
    const double h_D = h_G / (G.density * G.specific_heat) / std::pow(lewis, 2.0 / 3);
    const auto molar_mass = [&](double y_1) {
        return std::lerp(second.molar_mass, first.molar_mass, y_1);
    };
    const double y_core = table.to_moles(result.equilibrium.in_vapor)[present[0]];
    const double y_flux = table.to_moles(result.evaporating)[present[0]];
    const double j_t = result.mass_flux / molar_mass(y_flux);
    const double y_i =
        std::lerp(y_flux, y_core, std::exp(-j_t * molar_mass(y_core) / (G.density * h_D)));
    result.at_interface = {};
    result.at_interface[present[0]] = y_i * first.molar_mass / molar_mass(y_i);
    result.at_interface[present[1]] = 1 - result.at_interface[present[0]];
}

}  // namespace

MixtureBoiling boil_mixture(const TubeFlow& flow, const Charge& charge, double pressure) {
    const Isobar isobar(*charge.table, pressure);
    MixtureBoiling result{flash_or_fail(isobar, charge, flow.quality)};
    const Coexistence& phases = result.equilibrium;

    // Cases I and II give both phases the overall composition, at the same temperature.
    Coexistence all_liquid = flash_or_fail(isobar, charge, 0);
    Coexistence all_vapor = flash_or_fail(isobar, charge, 1);
    all_liquid.liquid.temperature = all_vapor.vapor.temperature = phases.temperature();
    const Saturation real = isobar.complete(phases, phases, Mixing::nonlinear);
    result.cases = {annular_film(flow, isobar.complete(all_liquid, all_vapor, Mixing::linear)),
                    annular_film(flow, isobar.complete(all_liquid, all_vapor, Mixing::nonlinear)),
                    annular_film(flow, isobar.complete(phases, phases, Mixing::linear)),
                    annular_film(flow, real)};
    add_mass_transfer(flow, isobar, charge, real, result);

    result.h_linear = 0;
    const Fractions moles = charge.table->to_moles(charge.fractions);
    for (const std::size_t k : charge.present()) {
        Fractions alone{};
        alone[k] = 1;
        const Coexistence pure = isobar.bubble(alone);
        result.h_linear +=
            moles[k] * annular_film(flow, isobar.complete(pure, pure, Mixing::linear)).h;
    }
    return result;
}

double hong_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    if (std::isnan(fluid.pressure + flow.diameter)) return unknown;
    // Given ΔT alone, a blend's heat flux has to be worked out first.
    if (flow.charge && std::isnan(flow.heat_flux) && !std::isnan(flow.delta_T)) return unknown;
    const double h = flow.charge ? boil_mixture(flow, *flow.charge, fluid.pressure).h
                                 : annular_film(flow, fluid).h;
    return h * flow.diameter / fluid.liquid.conductivity;
}

}  // namespace dewline

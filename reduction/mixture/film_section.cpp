#include "reduction/mixture/film_section.hpp"

#include <algorithm>

#include "reduction/correlation/heat_transfer.hpp"
#include "reduction/mixture/transport.hpp"

namespace dewline {
namespace {

/// Haraguchi's coefficient is infinite at x = 1 and zero at x = 0, so it is held beyond these.
constexpr Interval film_qualities{0.001, 0.999};

double gap(const TubeSection& section, std::size_t k) {
    return section.y_vapor[k] - section.y_liquid[k];
}

}  // namespace

FilmSections::FilmSections(const MarchSetup& setup, const Isobar& isobar)
    : setup_(&setup), isobar_(&isobar) {
    if (setup.charge) {
        inlet_ = setup.charge->fractions;
        free_ = setup.charge->present();
        base_ = free_.back();
        free_.pop_back();
    }
    // Between phases of one composition, so that it does not depend on the enthalpies' zeros.
    latent_heat_ = isobar.dew(inlet_).vapor.enthalpy - isobar.bubble(inlet_).liquid.enthalpy;
}

Triple FilmSections::scaled_gap(const TubeSection& section) const {
    Triple scaled{};
    for (std::size_t i = 0; i < free_.size(); ++i)
        scaled[i] = gap(section, free_[i]) / (inlet_[free_[i]] * (1 - inlet_[free_[i]]));
    return scaled;
}

FilmSections::Trial FilmSections::trial(double x, double z, double T_equilibrium,
                                        const Triple& scaled) const {
    Trial result{{.z = z, .x = x, .T_equilibrium = T_equilibrium}};
    TubeSection& s = result.section;
    Triple u{};
    for (std::size_t i = 0; i < free_.size(); ++i) {
        u[free_[i]] = scaled[i] * inlet_[free_[i]] * (1 - inlet_[free_[i]]);
        u[base_] -= u[free_[i]];
    }
    for (std::size_t k = 0; k < u.size(); ++k) {
        s.y_liquid[k] = inlet_[k] - x * u[k];
        s.y_vapor[k] = inlet_[k] + (1 - x) * u[k];
    }
    const Coexistence interface = isobar_->bubble(s.y_liquid);
    const Coexistence core = isobar_->dew(s.y_vapor);
    Saturation state = isobar_->complete(interface, core, setup_->mixing);
    s.y_interface = interface.in_vapor;
    s.T_interface = interface.temperature();
    s.T_vapor = core.temperature();
    s.h_vapor = core.vapor.enthalpy;

    state.vapor.enthalpy = state.liquid.enthalpy + latent_heat_;
    cool(s, state);
    s.T_liquid = (s.T_interface + s.T_wall) / 2;
    s.h_liquid = state.liquid.enthalpy - state.liquid.specific_heat * (s.T_interface - s.T_liquid);
    s.h = s.q_flux / (T_equilibrium - s.T_wall);

    // Table 2.
    const Phase& V = state.vapor;
    const double Re_V = setup_->mass_flux * x * setup_->diameter / V.viscosity;
    for (const std::size_t k : free_) {
        const double rho_D = V.density * effective_diffusivity(*setup_->charge->table, s.y_vapor, k,
                                                               base_, s.T_vapor, setup_->pressure);
        result.beta[k] = setup_->enhancement * 0.023 * std::pow(Re_V, 0.8) *
                         std::pow(V.viscosity / rho_D, 0.3) * rho_D / setup_->diameter;
    }
    return result;
}

/// Eq. 1's right side, with Table 1.
void FilmSections::cool(TubeSection& s, const Saturation& state) const {
    const auto flux = [&](double delta_T) {
        const TubeFlow flow{setup_->diameter, setup_->mass_flux,
                            std::clamp(s.x, film_qualities.low, film_qualities.high), delta_T};
        return haraguchi_nusselt(flow, state) * state.liquid.conductivity / flow.diameter * delta_T;
    };
    const double given = setup_->profile(s.z);
    switch (setup_->wall) {
        case MarchSetup::Wall::temperature: s.T_wall = given; break;
        case MarchSetup::Wall::below_equilibrium: s.T_wall = s.T_equilibrium - given; break;
        case MarchSetup::Wall::heat_flux:
            s.T_wall = s.T_interface - solve(std::cref(flux), given, {1e-7, 150}).value_or(unknown);
    }
    s.q_flux = flux(s.T_interface - s.T_wall);
    s.h_film = s.q_flux / (s.T_interface - s.T_wall);
}

Triple FilmSections::species_residuals(const Trial& trial, double m_dot, const Triple& du,
                                       double step) const {
    const TubeSection& s = trial.section;
    const double convection = m_dot * std::max(s.x, 1e-9);
    Triple residuals{};
    for (std::size_t i = 0; i < free_.size(); ++i) {
        const std::size_t k = free_[i];
        const double dy_V = (1 - s.x) * du[k] - gap(s, k);
        const double diffusion = std::max(trial.beta[k] - m_dot, 0.0);
        residuals[i] = (convection * dy_V + diffusion * (s.y_interface[k] - s.y_vapor[k])) /
                       (convection * (1 + (1 - s.x) / step) + diffusion) /
                       (inlet_[k] * (1 - inlet_[k]));
    }
    return residuals;
}

std::optional<TubeSection> FilmSections::first(double z) const {
    const Coexistence dew = isobar_->dew(inlet_);
    // At x = 1 the vapour's enthalpy changes only as its composition does, which is slight beside
    // the latent heat. The next section has the whole balance.
    const auto m_dot = [&](const TubeSection& s) {
        return s.q_flux / (latent_heat_ + dew.liquid.specific_heat * (s.T_interface - s.T_liquid));
    };
    const auto residuals = [&](const Triple& scaled) {
        const Trial at = trial(1, z, dew.temperature(), scaled);
        return species_residuals(at, m_dot(at.section), {}, 1);
    };
    const std::optional<Triple> root =
        solve_system(std::cref(residuals),
                     scaled_gap({.y_vapor = inlet_, .y_liquid = dew.in_liquid}), free_.size());
    if (!root) return std::nullopt;
    TubeSection section = trial(1, z, dew.temperature(), *root).section;
    for (std::size_t k = 0; k < inlet_.size(); ++k)
        section.condensation_flux[k] = m_dot(section) * section.y_liquid[k];
    return section.q_flux > 0 ? std::optional(section) : std::nullopt;
}

std::optional<TubeSection> FilmSections::next(const TubeSection* before, const TubeSection& last,
                                              double x) const {
    const double step = x - last.x;
    const double ratio = before != nullptr ? step / (last.x - before->x) : 0;
    const auto slope = [&](const TubeSection& now, const auto& of) {
        const double change = of(now) - of(last);
        const double earlier = before != nullptr ? of(last) - of(*before) : 0;
        return (change + ratio / (1 + ratio) * (change - ratio * earlier)) / step;
    };
    // G d / 4 is the mass flow over the perimeter.
    const double flow = setup_->mass_flux * setup_->diameter / 4;
    const double usual_length = -step * flow * latent_heat_ / last.q_flux;
    const auto length_to = [&](const TubeSection& s) {
        return flow * (last.enthalpy() - s.enthalpy()) / ((last.q_flux + s.q_flux) / 2);
    };

    // The last unknown is the step's length, on which a profile of the wall depends.
    const std::size_t count = free_.size();
    const double T_equilibrium = isobar_->flash(inlet_, x).temperature();
    const auto trial_at = [&](const Triple& at) {
        return trial(x, last.z + at[count] * usual_length, T_equilibrium, at);
    };
    const auto residuals = [&](const Triple& at) {
        const Trial guess = trial_at(at);
        const TubeSection& s = guess.section;
        Triple du{};
        for (const std::size_t k : free_)
            du[k] = slope(s, [k](const TubeSection& each) { return gap(each, k); });
        const double m_dot = s.q_flux / slope(s, std::mem_fn(&TubeSection::enthalpy));
        Triple values = species_residuals(guess, m_dot, du, -step);
        // Scaled so that rounding in the enthalpies cannot keep a short step from converging.
        values[count] = (at[count] - length_to(s) / usual_length) * std::min(-1e3 * step, 1.0);
        return values;
    };
    Triple guess = scaled_gap(last);
    guess[count] = 1;
    const std::optional<Triple> root = solve_system(std::cref(residuals), guess, count + 1);
    if (!root) return std::nullopt;

    TubeSection s = trial_at(*root).section;
    const double length = length_to(s);
    s.z = last.z + length;
    for (std::size_t k = 0; k < inlet_.size(); ++k)
        s.condensation_flux[k] = flow * (last.x * last.y_vapor[k] - x * s.y_vapor[k]) / length;
    return s.q_flux > 0 && length > 0 ? std::optional(s) : std::nullopt;
}

}  // namespace dewline

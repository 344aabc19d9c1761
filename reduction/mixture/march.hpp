#pragma once

#include "reduction/correlation/tube_flow.hpp"
#include "reduction/mixture/mixture.hpp"

namespace dewline {

// Condensation of one to three components along a tube: Koyama and Lee (1997).

/// A value along the tube: straight lines between points, and level beyond them.
struct Profile {
    /// Pairs of distance from the inlet and value, in order.
    std::vector<std::pair<double, double>> points;

    double operator()(double z) const;
};

struct MarchSetup {
    enum class Wall : std::uint8_t {
        temperature,
        heat_flux,
        /// So much colder than the equilibrium temperature at the same quality.
        below_equilibrium,
    };

    /// A mixture, or else a pure fluid.
    std::shared_ptr<const Charge> charge;
    std::shared_ptr<const Fluid> pure;
    double diameter = unknown;
    double mass_flux = unknown;
    double pressure = unknown;
    Wall wall = Wall::temperature;
    Profile profile;
    /// Of the vapour at the inlet.
    double superheat = 0;
    /// The march ends at whichever of these two comes first.
    double length = std::numeric_limits<double>::infinity();
    double last_quality = 0;
    /// The paper's C_ig, by which the vapour's mass transfer is multiplied.
    double enhancement = 1;
    Mixing mixing = Mixing::nonlinear;
    /// In quality. More are taken where the heat flux changes quickly.
    std::size_t steps = 100;
};

/// One cross-section. In superheated vapour, whatever needs a film is `unknown`.
struct TubeSection {
    double z = 0;
    double x = 1;
    double T_vapor = unknown;
    double T_interface = unknown;
    double T_liquid = unknown;
    double T_wall = unknown;
    double T_equilibrium = unknown;
    double q_flux = unknown;
    /// From the interface to the wall; and from the equilibrium temperature, or from superheated
    /// vapour, to the wall.
    double h_film = unknown;
    double h = unknown;
    double h_vapor = unknown;
    double h_liquid = unknown;
    /// The liquid has the same composition at the interface as in its bulk.
    Fractions y_vapor{};
    Fractions y_interface{unknown, unknown, unknown};
    Fractions y_liquid{unknown, unknown, unknown};
    /// Each component's, as the mean since the section before. Where the film starts it is local.
    Triple condensation_flux{};

    [[nodiscard]] double enthalpy() const {
        return x < 1 ? std::lerp(h_liquid, h_vapor, x) : h_vapor;
    }
};

/// Throws SolverError.
std::vector<TubeSection> march(const MarchSetup& setup);

/// The local coefficient on the equilibrium temperature, where a march that starts from dry vapour
/// with the flow's ΔT, or else its heat flux, reaches the flow's quality.
double koyama_nusselt(const TubeFlow& flow, const Saturation& fluid);

}  // namespace dewline

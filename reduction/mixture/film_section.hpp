#pragma once

#include "reduction/mixture/march.hpp"

namespace dewline {

/// The equations of one cross-section in two-phase flow.
///
/// With u = y_V − y_L, the phases are y_L = y_in − x u and y_V = y_in + (1 − x) u, which conserves
/// each species whatever u is. Eq. 2 is then ṁ x dy_V/dx = (ṁ − β)(y_Vi − y_V), in which
/// nothing is divided by x or by 1 − x. It is stiff at both ends, so derivatives are backward
/// differences of the second order.
///
/// Where ṁ exceeds β, as it must near x = 0, Eq. 2 would condense the volatile components first and
/// drive y_V out of 0 to 1. There β is taken as ṁ: the vapour condenses as it is.
class FilmSections {
public:
    FilmSections(const MarchSetup& setup, const Isobar& isobar);

    /// Where the film starts, at `z`. Nothing if there is no solution.
    [[nodiscard]] std::optional<TubeSection> first(double z) const;

    /// The section at the quality `x` that follows `last`. `before` may be null.
    [[nodiscard]] std::optional<TubeSection> next(const TubeSection* before,
                                                  const TubeSection& last, double x) const;

private:
    /// A section whose compositions are guessed, and what the residuals need of it.
    struct Trial {
        TubeSection section;
        Triple beta{};
    };

    [[nodiscard]] Trial trial(double x, double z, double T_equilibrium, const Triple& scaled) const;
    void cool(TubeSection& section, const Saturation& state) const;
    [[nodiscard]] Triple species_residuals(const Trial& trial, double m_dot, const Triple& du,
                                           double step) const;
    [[nodiscard]] Triple scaled_gap(const TubeSection& section) const;

    const MarchSetup* setup_;
    const Isobar* isobar_;
    Fractions inlet_{1};
    /// The components whose fractions are unknowns, and the one that makes up the rest.
    std::vector<std::size_t> free_;
    std::size_t base_ = 0;
    double latent_heat_;
};

}  // namespace dewline

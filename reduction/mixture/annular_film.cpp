#include "reduction/mixture/annular_film.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <fmt/core.h>

#include "reduction/mixture/newton.hpp"

namespace dewline {
namespace {

constexpr double velocity_sublayer = 11.6;
constexpr double thermal_sublayer = 13.2;
constexpr double kappa = 0.4;
constexpr double turbulent_prandtl = 0.9;

// Distances from the wall are shares of the radius here: s = y/R.

/// The turbulent velocity, but for a constant: Eqs. 8 and 9.
double log_law(double s) {
    return std::log(s * 1.5 * (2 - s) / (1 + 2 * (1 - s) * (1 - s))) / kappa;
}

/// ∫ (1 − s) u⁺ ds from `from` to `to`, where u⁺ starts at `u_from` and follows the log law.
double turbulent_flow(double from, double to, double u_from) {
    const double constant = u_from - log_law(from);
    const auto integrand = [&](double log_s) {
        const double s = std::exp(log_s);
        return s * (1 - s) * (constant + log_law(s));
    };
    return boost::math::quadrature::gauss<double, 20>::integrate(integrand, std::log(from),
                                                                 std::log(to));
}

struct FilmFlow {
    /// ∫ (1 − s) u⁺ ds over the film, and u⁺ at its surface.
    double integral, u_surface;
};

FilmFlow film_flow(double thickness, double R_plus) {
    const double b = std::min(velocity_sublayer / R_plus, thickness);
    const FilmFlow sublayer{R_plus * b * b * (0.5 - b / 2 + b * b / 8), R_plus * b * (1 - b / 2)};
    if (b == thickness) return sublayer;
    return {sublayer.integral + turbulent_flow(b, thickness, sublayer.u_surface),
            sublayer.u_surface + log_law(thickness) - log_law(b)};
}

}  // namespace

double AnnularFilm::t_plus(double y_plus) const {
    if (y_plus <= thermal_sublayer) return prandtl * y_plus;
    const auto integral = [&](double y) {
        const double rr = std::pow(1 - y / R_plus, 2);
        return std::log(rr * rr * rr / ((1 - rr) * (0.5 + rr) * (0.5 + rr)));
    };
    // The printed equation lacks this minus sign, which integrating Eq. 2 gives.
    return thermal_sublayer * prandtl -
           turbulent_prandtl / kappa * (integral(y_plus) - integral(thermal_sublayer));
}

AnnularFilm annular_film(const TubeFlow& flow, const Saturation& fluid) {
    const Phase& L = fluid.liquid;
    const Phase& G = fluid.vapor;
    const double R = flow.diameter / 2;
    const double x = flow.quality;
    const double root_densities = std::sqrt(G.density / L.density);
    const auto thickness_of = [](double logit) { return 1 / (1 + std::exp(-logit)); };

    const auto residuals = [&](const Triple& at) {
        const double R_L = std::exp(at[0]);
        const double R_G = R_L * root_densities * L.viscosity / G.viscosity;
        const double m = thickness_of(at[1]);
        const FilmFlow film = film_flow(m, R_L);
        const double core = turbulent_flow(m, 1, film.u_surface * root_densities);
        return Triple{std::log(4 * R_L * film.integral / liquid_reynolds(flow, fluid)),
                      std::log(4 * R_G * core / (x * reynolds(flow, G)))};
    };
    const double void_fraction = zivi_void_fraction(flow, fluid);
    const double speed = flow.mass_flux * (x / root_densities + 1 - x) / L.density;
    const Triple guess{std::log(0.05 * speed * R * L.density / L.viscosity),
                       std::log(1 / std::sqrt(void_fraction) - 1)};
    const std::optional<Triple> root = solve_system(std::cref(residuals), guess, 2);
    if (!root) {
        throw SolverError(fmt::format(
            "at G = {:g} kg/m2s and x = {:g}, no wall shear and film thickness carry both phases",
            flow.mass_flux, x));
    }

    AnnularFilm film{.thickness = R * thickness_of((*root)[1]),
                     .R_plus = std::exp((*root)[0]),
                     .prandtl = L.prandtl()};
    film.m_plus = film.R_plus * film.thickness / R;
    film.wall_shear = std::pow(film.R_plus * L.viscosity / R, 2) / L.density;
    film.h = L.specific_heat * std::sqrt(film.wall_shear * L.density) / film.t_plus(film.m_plus);
    return film;
}

}  // namespace dewline

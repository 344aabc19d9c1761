#include "reduction/mixture/transport.hpp"

#include <algorithm>
#include <numeric>

namespace dewline {
namespace {

enum class Series : std::uint8_t { k_l, mu_l, k_v, mu_v, sigma };

/// One value for each component.
Triple of_components(const MixtureTable& table, Series which, double temperature) {
    Triple values{1, 1, 1};
    for (std::size_t k = 0; k < table.components.size(); ++k) {
        const Component& component = table.components[k];
        const double share =
            (temperature - component.temperatures.low) / component.temperatures.span();
        const auto T = chebyshev_terms<Component::terms>(2 * std::clamp(share, 0.0, 1.0) - 1);
        const auto& series = component.series.at(static_cast<std::size_t>(which));
        values[k] = std::exp(std::inner_product(T.begin(), T.end(), series.begin(), 0.0));
    }
    return values;
}

double weighted(const Fractions& shares, const Triple& values) {
    return std::inner_product(shares.begin(), shares.end(), values.begin(), 0.0);
}

}  // namespace

double mix_liquid(const MixtureTable& table, const Fractions& by_mass, Mixing mixing,
                  Phase& liquid) {
    const Fractions x = table.to_moles(by_mass);
    const Triple k = of_components(table, Series::k_l, liquid.temperature);
    const Triple mu = of_components(table, Series::mu_l, liquid.temperature);
    if (mixing == Mixing::linear) {
        liquid.conductivity = weighted(x, k);
        liquid.viscosity = weighted(x, mu);
    } else {
        // Filippov's term for each pair, and Grunberg and Nissan's rule with no interaction.
        liquid.conductivity = weighted(by_mass, k);
        for (std::size_t i = 0; i < k.size(); ++i) {
            for (std::size_t j = 0; j < i; ++j)
                liquid.conductivity -= 0.72 * by_mass[i] * by_mass[j] * std::abs(k[i] - k[j]);
        }
        liquid.viscosity =
            std::exp(weighted(x, {std::log(mu[0]), std::log(mu[1]), std::log(mu[2])}));
    }
    return weighted(x, of_components(table, Series::sigma, liquid.temperature));
}

void mix_vapor(const MixtureTable& table, const Fractions& by_mass, Mixing mixing, Phase& vapor) {
    const Fractions y = table.to_moles(by_mass);
    const Triple mu = of_components(table, Series::mu_v, vapor.temperature);
    Fractions weights = y;
    // Wilke's weights, which Mason and Saxena also use for the conductivity.
    for (std::size_t i = 0; mixing == Mixing::nonlinear && i < table.components.size(); ++i) {
        double sum = 0;
        for (std::size_t j = 0; j < table.components.size(); ++j) {
            const double masses = table.components[i].molar_mass / table.components[j].molar_mass;
            const double root = 1 + std::sqrt(mu[i] / mu[j] / std::sqrt(masses));
            sum += y[j] * root * root / std::sqrt(8 * (1 + masses));
        }
        weights[i] /= sum;
    }
    vapor.viscosity = weighted(weights, mu);
    vapor.conductivity = weighted(weights, of_components(table, Series::k_v, vapor.temperature));
}

double binary_diffusivity(const Component& a, const Component& b, double temperature,
                          double pressure) {
    const double size = std::cbrt(a.diffusion_volume) + std::cbrt(b.diffusion_volume);
    return 1.013e-2 * std::pow(temperature, 1.75) *
           std::sqrt(1e-3 / a.molar_mass + 1e-3 / b.molar_mass) / (pressure * size * size);
}

double effective_diffusivity(const MixtureTable& table, const Fractions& by_mass, std::size_t k,
                             std::size_t base, double temperature, double pressure) {
    const std::vector<Component>& c = table.components;
    const double D_kn = binary_diffusivity(c[k], c[base], temperature, pressure);
    const std::size_t m = 3 - k - base;
    if (m >= c.size()) return D_kn;

    // Curtiss and Hirschfelder's diffusivities of a pair in a ternary gas.
    const double D_km = binary_diffusivity(c[k], c[m], temperature, pressure);
    const double D_mn = binary_diffusivity(c[m], c[base], temperature, pressure);
    const Fractions x = table.to_moles(by_mass);
    const double sum = x[k] * D_mn + x[m] * D_kn + x[base] * D_km;
    const double masses = c[m].molar_mass / c[base].molar_mass;
    const double DM_kn = D_kn * (1 + x[m] * (masses * D_km - D_kn) / sum);
    const double DM_km = D_km * (1 + x[base] * (D_kn / masses - D_km) / sum);

    double moles = 0;
    for (std::size_t i = 0; i < c.size(); ++i) moles += by_mass[i] / c[i].molar_mass;
    const double carried = DM_kn * by_mass[base] + DM_km * by_mass[m];
    return c[k].molar_mass * (DM_kn * moles - carried / c[base].molar_mass) + carried;
}

}  // namespace dewline

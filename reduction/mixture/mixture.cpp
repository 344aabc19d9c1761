#include "reduction/mixture/mixture.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "reduction/mixture/transport.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

Fractions normalised(Fractions parts) {
    const double total = std::reduce(parts.begin(), parts.end());
    for (double& part : parts) part /= total;
    return parts;
}

}  // namespace

Fractions MixtureTable::to_moles(const Fractions& by_mass) const {
    Fractions moles{};
    for (std::size_t k = 0; k < components.size(); ++k)
        moles[k] = by_mass[k] / components[k].molar_mass;
    return normalised(moles);
}

std::vector<std::size_t> Charge::present() const {
    std::vector<std::size_t> places;
    for (std::size_t k = 0; k < fractions.size(); ++k) {
        if (fractions[k] > 0) places.push_back(k);
    }
    return places;
}

std::string Charge::name() const {
    std::vector<std::string> parts;
    for (const std::size_t k : present())
        parts.push_back(fmt::format("{}:{:.6g}", table->components[k].name, fractions[k]));
    return join(parts, ",");
}

Charge Charge::with_first(double fraction) const {
    Charge other = *this;
    const std::size_t first = present().front();
    for (double& share : other.fractions) share *= (1 - fraction) / (1 - fractions[first]);
    other.fractions[first] = fraction;
    return other;
}

Isobar::Isobar(const MixtureTable& table, double pressure) : table_(&table), pressure_(pressure) {
    const double u = table.pressure.contains(pressure)
                         ? 2 * std::log(pressure / table.pressure.low) /
                                   std::log(table.pressure.high / table.pressure.low) -
                               1
                         : unknown;
    const auto T = chebyshev_terms<MixtureTable::pressure_terms>(u);
    for (std::size_t term = 0; term < table.terms.size(); ++term) {
        for (std::size_t quantity = 0; quantity < MixtureTable::quantities; ++quantity) {
            terms_[term][quantity] =
                std::inner_product(T.begin(), T.end(), table.terms[term][quantity].begin(), 0.0);
        }
    }
}

Coexistence Isobar::bubble(const Fractions& liquid) const {
    if (pure_ != nullptr) {
        const Saturation state = pure_->saturation(pressure_);
        return {state.liquid, state.vapor, {1}, {1}};
    }
    // A solver may stray a little past an edge, where the series still hold.
    if (!std::ranges::all_of(liquid, [](double share) { return share > -1e-5; })) return {};
    const auto first = chebyshev_terms<MixtureTable::highest_degree + 1>(2 * liquid[0] - 1);
    const auto second = chebyshev_terms<MixtureTable::highest_degree + 1>(2 * liquid[1] - 1);
    std::array<double, MixtureTable::quantities> y{};
    for (std::size_t term = 0, i = 0, j = 0; term < table_->terms.size(); ++term, ++i) {
        if (i + j > table_->degree) {
            i = 0;
            ++j;
        }
        for (std::size_t q = 0; q < y.size(); ++q) y[q] += first[i] * second[j] * terms_[term][q];
    }
    for (double& logarithm : std::span(y).subspan(3)) logarithm = std::exp(logarithm);
    return {{y[0], y[1], y[3], y[5]},
            {y[0], y[2], y[4], y[6]},
            liquid,
            normalised({liquid[0] * y[10], liquid[1] * y[11], liquid[2] * y[12]}),
            {y[7], y[8], y[9]}};
}

Coexistence Isobar::flash(const Fractions& overall, double quality) const {
    if (pure_ != nullptr) return bubble(overall);
    // The unknowns are the logarithms of how much richer the liquid is in each component than the
    // whole, which suits a trace as well as the bulk. The last component present is the base.
    std::array<std::size_t, 3> present{};
    std::size_t count = 0;
    for (std::size_t k = 0; k < overall.size(); ++k) {
        if (overall[k] > 0) present[count++] = k;
    }
    if (count == 0) return {};
    const auto state_at = [&](const Triple& richer) {
        Fractions liquid = overall;
        for (std::size_t i = 0; i + 1 < count; ++i) liquid[present[i]] *= std::exp(richer[i]);
        return bubble(normalised(liquid));
    };
    const auto residuals = [&](const Triple& richer) {
        const Coexistence state = state_at(richer);
        const auto excess = [&](std::size_t k) {
            return std::log(std::lerp(state.in_liquid[k], state.in_vapor[k], quality) / overall[k]);
        };
        Triple values{};
        for (std::size_t i = 0; i + 1 < count; ++i)
            values[i] = excess(present[i]) - excess(present[count - 1]);
        return values;
    };
    const std::optional<Triple> root = solve_system(std::cref(residuals), {}, count - 1);
    return root ? state_at(*root) : Coexistence{};
}

Saturation Isobar::complete(const Coexistence& of_liquid, const Coexistence& of_vapor,
                            Mixing mixing) const {
    if (pure_ != nullptr) return pure_->saturation(pressure_);
    if (std::isnan(of_liquid.temperature() + of_vapor.temperature())) return {};
    Saturation state{.pressure = pressure_, .liquid = of_liquid.liquid, .vapor = of_vapor.vapor};
    state.surface_tension = mix_liquid(*table_, of_liquid.in_liquid, mixing, state.liquid);
    mix_vapor(*table_, of_vapor.in_vapor, mixing, state.vapor);
    const Fractions moles = table_->to_moles(of_liquid.in_liquid);
    double critical_pressure = 0;  // By Kay's rule.
    state.molar_mass = 0;
    for (std::size_t k = 0; k < table_->components.size(); ++k) {
        critical_pressure += moles[k] * table_->components[k].critical_pressure;
        state.molar_mass += moles[k] * table_->components[k].molar_mass;
    }
    state.reduced_pressure = pressure_ / critical_pressure;
    return state;
}

double Isobar::superheated_enthalpy(const Coexistence& state, double superheat) const {
    if (pure_ != nullptr) return pure_->vapor_enthalpy(pressure_, state.temperature() + superheat);
    if (!Interval{0, 80}.contains(superheat)) return unknown;
    // A cubic through the four mean specific heats, in a variable that spreads out the steep start.
    const auto spread = [](double kelvins) { return kelvins / (kelvins + 30); };
    const std::array at{spread(0), spread(15), spread(40), spread(80)};
    const std::array values{state.vapor.specific_heat, state.superheated[0], state.superheated[1],
                            state.superheated[2]};
    double mean = 0;
    for (std::size_t i = 0; i < at.size(); ++i) {
        double term = values[i];
        for (std::size_t j = 0; j < at.size(); ++j) {
            if (j != i) term *= (spread(superheat) - at[j]) / (at[i] - at[j]);
        }
        mean += term;
    }
    return state.vapor.enthalpy + mean * superheat;
}

}  // namespace dewline

#pragma once

#include <map>
#include <memory>
#include <vector>

#include "reduction/fluid/fluid.hpp"
#include "reduction/mixture/newton.hpp"

namespace dewline {

/// By mass unless said otherwise, in the order of a mixture's components.
using Fractions = Triple;

struct Component {
    static constexpr std::size_t terms = 16;
    static constexpr std::array<const char*, 5> series_names{"k_l", "mu_l", "k_v", "mu_v", "sigma"};

    std::string name;
    double molar_mass = 0;
    double critical_pressure = 0;
    /// Fuller's.
    double diffusion_volume = 0;
    /// Chebyshev series over these temperatures, for the logarithms of its saturated properties.
    Interval temperatures;
    std::array<std::array<double, terms>, series_names.size()> series{};
};

/// The bubble points of two or three components, as Chebyshev series in ln P and in the liquid's
/// composition. docs/mixtures.md gives the file's format.
struct MixtureTable {
    static constexpr int format = 1;
    static constexpr std::size_t quantities = 13;
    static constexpr std::size_t pressure_terms = 16;
    static constexpr std::size_t highest_degree = 24;
    static constexpr std::size_t most_terms = 91;

    std::string name;
    std::string source;
    bool estimate = false;
    /// The most volatile first.
    std::vector<Component> components;
    Interval pressure;
    std::size_t degree = 0;
    /// For each term in the composition, and each quantity, a series in ln P.
    std::vector<std::array<std::array<double, pressure_terms>, quantities>> terms;

    [[nodiscard]] Fractions to_moles(const Fractions& by_mass) const;
};

/// A mixture at one overall composition.
struct Charge {
    std::shared_ptr<const MixtureTable> table;
    Fractions fractions{};

    /// The components that it has any of, by their places in the table.
    [[nodiscard]] std::vector<std::size_t> present() const;
    /// "R32:0.3,R134a:0.7".
    [[nodiscard]] std::string name() const;
    /// With this fraction of its most volatile component, and the others in their proportions.
    [[nodiscard]] Charge with_first(double fraction) const;
};

/// Two phases in equilibrium. Their transport properties are `unknown`, except in a pure fluid.
struct Coexistence {
    Phase liquid;
    Phase vapor;
    Fractions in_liquid{};
    Fractions in_vapor{};
    /// The vapour's mean specific heat up to 15, 40 and 80 K of superheat.
    Triple superheated{unknown, unknown, unknown};

    [[nodiscard]] double temperature() const { return liquid.temperature; }
};

/// How transport properties are made from the components'.
enum class Mixing : std::uint8_t {
    linear,     ///< In mole fraction.
    nonlinear,  ///< Grunberg and Nissan, Filippov, and Wilke.
};

/// Every composition at one pressure. Whatever has no answer is `unknown`, and nothing allocates.
/// The table or the fluid must outlive it.
class Isobar {
public:
    Isobar(const MixtureTable& table, double pressure);
    /// A pure fluid, as a mixture of one component.
    Isobar(const Fluid& fluid, double pressure) : pure_(&fluid), pressure_(pressure) {}

    [[nodiscard]] Coexistence bubble(const Fractions& liquid) const;
    [[nodiscard]] Coexistence dew(const Fractions& vapor) const { return flash(vapor, 1); }
    /// With this share of the mass as vapour.
    [[nodiscard]] Coexistence flash(const Fractions& overall, double quality) const;

    /// The liquid of one state and the vapour of another, with all their properties.
    [[nodiscard]] Saturation complete(const Coexistence& of_liquid, const Coexistence& of_vapor,
                                      Mixing mixing) const;

    /// The enthalpy of a state's vapour, when it is this much hotter: up to 80 K.
    [[nodiscard]] double superheated_enthalpy(const Coexistence& state, double superheat) const;

private:
    const MixtureTable* table_ = nullptr;
    const Fluid* pure_ = nullptr;
    double pressure_;
    std::array<std::array<double, MixtureTable::quantities>, MixtureTable::most_terms> terms_{};
};

}  // namespace dewline

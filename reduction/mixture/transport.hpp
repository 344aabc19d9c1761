#pragma once

#include "reduction/mixture/mixture.hpp"

namespace dewline {

// A mixture's transport properties, from its saturated components at the phase's temperature. A
// component that is too hot to be liquid is taken at 0.9 of its critical pressure.

/// These fill in a phase's conductivity and viscosity. The first returns the surface tension.
double mix_liquid(const MixtureTable& table, const Fractions& by_mass, Mixing mixing,
                  Phase& liquid);
void mix_vapor(const MixtureTable& table, const Fractions& by_mass, Mixing mixing, Phase& vapor);

/// In the gas, by Fuller, Schettler and Giddings.
double binary_diffusivity(const Component& a, const Component& b, double temperature,
                          double pressure);

/// D*_kk of Koyama and Lee (1997), Table 2, for component `k` against the component `base`. With
/// two components it is their binary diffusivity.
double effective_diffusivity(const MixtureTable& table, const Fractions& by_mass, std::size_t k,
                             std::size_t base, double temperature, double pressure);

}  // namespace dewline

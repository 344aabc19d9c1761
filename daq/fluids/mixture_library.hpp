#pragma once

#include <filesystem>

#include "reduction/mixture/mixture.hpp"

namespace dewline {

// Finds the mixture tables that cover blends. Every failure is an InputError.

/// Mass fractions by component.
using Composition = std::map<std::string, double>;

/// "R32:0.3,R134a:0.7", or in per cent. Components of which there is none are left out.
Composition parse_composition(std::string_view text);

MixtureTable parse_mixture_table(const std::string& text, const std::string& file);

/// The shipped ones, and then the user's. Each is named for its components: "R32+R134a.json".
std::vector<std::filesystem::path> mixture_files();

/// In the smallest table that has all the components. Null if there is none.
std::shared_ptr<const Charge> find_charge(const Composition& composition);

/// The same, but it throws with advice where there is none.
std::shared_ptr<const Charge> require_charge(const Composition& composition);

/// Null for a pure fluid, and for a blend that no table covers.
std::shared_ptr<const Charge> charge_of(const Fluid& fluid);

}  // namespace dewline

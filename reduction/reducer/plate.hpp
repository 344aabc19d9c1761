#pragma once

#include "reduction/reducer/reducer.hpp"

namespace dewline {

/// A finned plate with twenty thermocouples in it: Kedzierski (1999), Eqs. 1 to 6.
std::shared_ptr<const Reducer> make_plate(std::shared_ptr<const Fluid> fluid);

}  // namespace dewline

#pragma once

#include "reduction/reducer/reducer.hpp"

namespace dewline {

/// A water-cooled tube fed by an electric boiler: Kenney et al. (1994), Eqs. 3.1 to 3.21.
std::shared_ptr<const Reducer> make_condensing_tube(std::shared_ptr<const Fluid> fluid);

}  // namespace dewline

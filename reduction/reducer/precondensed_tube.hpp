#pragma once

#include "reduction/reducer/reducer.hpp"

namespace dewline {

/// A water-cooled tube behind a precondenser: Cavallini et al. (2000), Eq. 1.
std::shared_ptr<const Reducer> make_precondensed_tube(std::shared_ptr<const Fluid> fluid);

}  // namespace dewline

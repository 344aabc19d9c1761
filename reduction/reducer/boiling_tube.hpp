#pragma once

#include "reduction/reducer/reducer.hpp"

namespace dewline {

/// A tube that is heated by a current in its wall, behind an electric preheater. Its outer wall's
/// temperature is measured at `stations` places.
std::shared_ptr<const Reducer> make_boiling_tube(std::shared_ptr<const Fluid> fluid,
                                                 std::size_t stations);

}  // namespace dewline

#pragma once

#include <memory>
#include <string_view>

#include "reduction/fluid/fluid.hpp"

namespace dewline {

/// Names ignore case and hyphens. Throws InputError.
std::shared_ptr<const Fluid> find_fluid(std::string_view name);

}  // namespace dewline

#pragma once

#include <cstddef>

namespace dewline::testing {

/// False under a sanitizer, which keeps operator new for itself.
bool counts_allocations();

std::size_t allocations_on_this_thread();

}  // namespace dewline::testing

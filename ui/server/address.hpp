#pragma once

#include <string_view>

#include "ui/server/http.hpp"

namespace dewline {

/// For a Host header, or an Origin with its scheme.
bool names_loopback(std::string_view authority);

/// Fills in the path and the query from a request's target.
void split_target(std::string_view target, HttpRequest& request);

}  // namespace dewline

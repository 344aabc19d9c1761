#pragma once

#include <string_view>

#include "ui/server/http.hpp"

namespace dewline {

/// The host in lower case and without brackets, and the port.
std::pair<std::string, std::string_view> split_authority(std::string_view text);

/// False for a request that a web page could have made through a name of its own.
bool names_this_service(const HttpRequest& request, const Endpoint& endpoint);

/// Fills in the path and the query from a request's target.
void split_target(std::string_view target, HttpRequest& request);

}  // namespace dewline

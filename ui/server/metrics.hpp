#pragma once

#include "ui/server/json.hpp"

namespace dewline {

/// Prometheus's text format, from what /api/state says.
std::string metrics_text(const Rig& rig, const Json& state);

}  // namespace dewline

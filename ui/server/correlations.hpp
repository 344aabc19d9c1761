#pragma once

#include "reduction/correlation/figures.hpp"
#include "ui/server/http.hpp"
#include "ui/server/json.hpp"

namespace dewline {

/// The models of heat transfer that suit the rig. There are none if it has no tube.
Json models_json(const Rig& rig);

Json comparison_json(const Model& model, const Comparison& comparison);

/// These two take the query's `model` and `blend`, and throw InputError.
Json live_prediction_json(const HttpRequest& request, const Rig& rig, const Snapshot& snapshot);
Json figures_json(const HttpRequest& request, const Rig& rig, const Database& database);

}  // namespace dewline

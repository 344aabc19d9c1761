#pragma once

#include "control/loop/tuning.hpp"
#include "ui/server/http.hpp"
#include "ui/server/json.hpp"

namespace dewline {

/// The model, and gains to go with it, in the units of the record.
Json tuning_json(const ProcessFit& fit, Seconds closed_loop_time);

/// Fits the latest test of the query's `loop`. Its gains allow for the loop's schedule, so they can
/// be sent back as they are. Throws InputError.
Json answer_tuning(const HttpRequest& request, const Rig& rig, const Snapshot& now,
                   const Database& database);

}  // namespace dewline

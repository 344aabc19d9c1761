#pragma once

#include "db/study/scatter.hpp"
#include "ui/server/arguments.hpp"

namespace dewline {

Json fit_json(const FitStudy& study);

/// The same with the figures and the findings, for `x`, `y`, `degree`, and perhaps `against`,
/// `range` and `units`. Throws InputError.
Json answer_fit(Arguments& arguments, const Database& database);

}  // namespace dewline

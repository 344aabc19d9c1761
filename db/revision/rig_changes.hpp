#pragma once

#include <span>

#include "db/query/database.hpp"

namespace dewline {

/// Says how `rig` differs from the one that gave the latest point its numbers, or nothing.
std::optional<std::string> change_since_last_point(const Database& database, const Rig& rig);

/// The same from each run to the next, among those that gave these points their numbers.
std::vector<std::string> changes_among(const Database& database,
                                       std::span<const StoredPoint> points);

}  // namespace dewline

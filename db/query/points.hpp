#pragma once

#include <functional>

#include "db/query/database.hpp"

namespace dewline {

/// One at a time, rejected ones too: the latest revision, or the latest up to the one given.
void read_points(const Database& database, std::optional<std::int64_t> revision,
                 const std::function<void(StoredPoint)>& visit);

}  // namespace dewline

#pragma once

#include "control/rig_file/logged_rig.hpp"
#include "db/records.hpp"

namespace dewline {

struct Imported {
    std::vector<StoredPoint> points;
    /// What most often kept the log from being steady.
    std::string hindrance;
    /// One for each channel that had impossible values or fault codes.
    std::vector<std::string> notes;
};

/// Stores a log's rows as the scans of a new run, and a point for each steady stretch. Throws
/// InputError, before anything is stored, if the database has this log already.
Imported import_log(const LoggedRig& logged, const std::filesystem::path& database);

}  // namespace dewline

#include "db/store/live_file.hpp"

#include <utility>

#include <fmt/core.h>
#include <sqlite3.h>

#include "db/sql.hpp"
#include "db/store/copy.hpp"

namespace dewline {
namespace {

namespace fs = std::filesystem;

std::unique_ptr<SQLite::Database> open_with_log(const fs::path& path, const std::string& vfs) {
    std::unique_ptr<SQLite::Database> database = open_database(path, Access::record, vfs);
    database->exec("SELECT count(*) FROM runs");  // The log is made at the first reading.
    database->setBusyTimeout(500);
    return database;
}

}  // namespace

LiveFile::Held::Held(const fs::path& path, const std::string& vfs)
    : lock(path), database(open_with_log(path, vfs)), placement(path) {}

LiveFile::LiveFile(const fs::path& path, std::string vfs)
    : vfs_(std::move(vfs)),
      held_(std::make_unique<Held>(path, vfs_)),
      published_(held_->placement) {
    first_name_ = published_.name();
}

LiveFile::~LiveFile() {
    // Without its write-ahead log the database is one file. This does not work while a reader has
    // it open, and then the log is simply kept.
    connection().setBusyTimeout(0);
    if (in_place()) connection().tryExec("PRAGMA journal_mode = DELETE");
}

bool LiveFile::overwritten(std::int64_t runs, std::int64_t points) {
    if (!held_->placement.written()) return false;
    sqlite3_db_release_memory(connection().getHandle());  // So that the file is read again.
    const auto last = [&](const std::string& table) {
        return connection().execAndGet("SELECT coalesce(max(id), 0) FROM " + table).getInt64();
    };
    if (!find_damage(connection()).empty() || last("runs") < runs || last("point_records") < points)
        return true;
    note_writing();
    return false;
}

/// The first name again if it is free, so that commands and a later run find the database.
fs::path LiveFile::new_name() const {
    std::error_code ignored;
    fs::create_directories(first_name_.parent_path(), ignored);
    fs::path name = first_name_;
    for (int number = 1; !is_free_name(name); ++number) name = rescue_name(first_name_, number);
    return name;
}

LiveFile::Rescue LiveFile::rescue(bool damaged) {
    const Placement& old = held_->placement;
    const bool in_place = old.database_in_place();
    const char* const cause = in_place ? "lost its log" : "was deleted, moved or replaced";
    connection().tryExec("ROLLBACK");
    if (!damaged) {
        sqlite3_db_release_memory(connection().getHandle());
        damaged = !find_damage(connection()).empty();
    }
    // Wherever the old file now is, this leaves it whole up to here.
    if (!damaged) connection().tryExec("PRAGMA wal_checkpoint(PASSIVE)");
    sqlite3_db_config(connection().getHandle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    if (!in_place || !damaged) old.remove_leftovers();

    const fs::path name = new_name();
    if (!damaged) copy_database(connection(), name);
    auto fresh = std::make_unique<Held>(name, vfs_);
    Rescue rescue{
        damaged ? fmt::format("{} was overwritten or damaged, and ITS EARLIER POINTS MAY BE LOST. "
                              "The rest of the run is in {}",
                              old.name().string(), name.string())
                : fmt::format("{} {}. All that it held is now in {}, where the run goes on",
                              old.name().string(), cause, name.string()),
        !damaged};
    held_ = std::move(fresh);
    const std::scoped_lock lock(mutex_);
    published_ = held_->placement;
    return rescue;
}

fs::path LiveFile::path() const {
    const std::scoped_lock lock(mutex_);
    if (!published_.holds())
        throw std::runtime_error(
            "the database has been deleted, moved or replaced, and is not yet rescued");
    return published_.name();
}

}  // namespace dewline

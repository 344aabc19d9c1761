#include "daq/file/database_files.hpp"

#include <mutex>
#include <optional>
#include <set>

#include "reduction/text/error.hpp"

namespace dewline {
namespace {

namespace fs = std::filesystem;

struct Reserved {
    std::mutex mutex;
    std::set<fs::path> databases;
};

Reserved& reserved() {
    static Reserved files;
    return files;
}

/// The database that `path` is, once `suffix` is added to its name. This opens nothing.
std::optional<fs::path> owner_of(const fs::path& path, const char* suffix) {
    const std::scoped_lock lock(reserved().mutex);
    for (const fs::path& database : reserved().databases) {
        std::error_code absent;
        if (fs::equivalent(path, database.string() + suffix, absent)) return database;
    }
    return std::nullopt;
}

}  // namespace

fs::path reserve_for_sqlite(const fs::path& database) {
    if (const std::optional<fs::path> known = owner_of(database, "")) return *known;
    refuse_database_file(database);
    const fs::path name = fs::weakly_canonical(fs::absolute(database));
    const std::scoped_lock lock(reserved().mutex);
    return *reserved().databases.insert(name).first;
}

bool is_reserved_database(const fs::path& path) {
    return owner_of(path, "").has_value();
}

void refuse_database_file(const fs::path& path) {
    for (const char* suffix : {"", "-wal", "-shm", "-journal"}) {
        if (const std::optional<fs::path> database = owner_of(path, suffix))
            throw InputError({path.string()},
                             "this file belongs to the database " + database->string());
    }
}

}  // namespace dewline

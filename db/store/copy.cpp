#include "db/store/copy.hpp"

#include <algorithm>
#include <array>

#include <SQLiteCpp/SQLiteCpp.h>
#include <fmt/core.h>
#include <sqlite3.h>
#include <unistd.h>

namespace dewline {
namespace {

namespace fs = std::filesystem;

constexpr std::array suffixes{"", "-wal", "-shm", "-journal"};

void write_copy(const SQLite::Database& source, const std::string& draft) {
    SQLite::Database copy(draft, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
    sqlite3_backup* backup =
        sqlite3_backup_init(copy.getHandle(), "main", source.getHandle(), "main");
    if (backup == nullptr) throw SQLite::Exception(copy.getHandle());
    // All in one step, and so in one transaction: a copy in parts starts again at every commit.
    const int outcome = sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    if (outcome != SQLITE_DONE) throw std::runtime_error(sqlite3_errstr(outcome));
    if (const std::string damage = find_damage(copy); !damage.empty())
        throw std::runtime_error("the database is damaged: " + damage);
    copy.exec("PRAGMA journal_mode = DELETE");
}

}  // namespace

bool is_free_name(const fs::path& database) {
    return std::ranges::none_of(suffixes, [&](const char* suffix) {
        std::error_code absent;
        return fs::exists(fs::symlink_status(database.string() + suffix, absent));
    });
}

void copy_database(const SQLite::Database& source, const fs::path& target) {
    const auto require_free = [&] {
        if (!is_free_name(target))
            throw InputError({target.string()},
                             "it or its log exists already, and is never replaced");
    };
    require_free();
    const std::string draft = fmt::format("{}.{}.part", fs::absolute(target).string(), getpid());
    try {
        write_copy(source, draft);
        require_free();
        fs::rename(draft, target);
    } catch (const std::runtime_error& error) {
        for (const char* suffix : suffixes) unlink((draft + suffix).c_str());
        throw std::runtime_error(
            fmt::format("{}: no copy was made: {}", target.string(), error.what()));
    }
}

}  // namespace dewline

#include "tests/db/faulty_disk.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include <sqlite3.h>

#include "daq/file/write_file.hpp"

namespace dewline::testing {
namespace {

/// A write, or with no bytes a truncation.
struct Change {
    std::size_t offset = 0;
    std::string bytes;

    void apply(std::string& contents) const {
        contents.resize(bytes.empty() ? offset : std::max(contents.size(), offset + bytes.size()));
        contents.replace(offset, bytes.size(), bytes);
    }
};

struct Contents {
    std::string synced;
    std::vector<Change> unsynced;
};

struct State {
    FaultyDisk* disk = nullptr;
    sqlite3_vfs* real = nullptr;
    sqlite3_vfs vfs{};
    std::mutex mutex;
    /// Each table of real methods has a copy with ours in it.
    std::map<const sqlite3_io_methods*, sqlite3_io_methods> wrappers;
    std::map<sqlite3_file*, std::pair<const sqlite3_io_methods*, std::string>> open;
    std::map<std::string, Contents> files;
};

State& state() {
    static State shared;
    return shared;
}

int due(const std::atomic<int>& error) {
    std::atomic<int>& countdown = state().disk->countdown;
    return countdown > 0 && countdown-- > 0 ? SQLITE_OK : error.load();
}

int write(sqlite3_file* file, const void* bytes, int count, sqlite3_int64 offset) {
    if (const int error = due(state().disk->write_error); error != SQLITE_OK) return error;
    const std::scoped_lock lock(state().mutex);
    const auto& [real, path] = state().open.at(file);
    state().files[path].unsynced.push_back(
        {static_cast<std::size_t>(offset),
         {static_cast<const char*>(bytes), static_cast<std::size_t>(count)}});
    return real->xWrite(file, bytes, count, offset);
}

int truncate(sqlite3_file* file, sqlite3_int64 size) {
    if (const int error = due(state().disk->write_error); error != SQLITE_OK) return error;
    const std::scoped_lock lock(state().mutex);
    const auto& [real, path] = state().open.at(file);
    state().files[path].unsynced.push_back({static_cast<std::size_t>(size)});
    return real->xTruncate(file, size);
}

int sync(sqlite3_file* file, int /*flags*/) {
    while (state().disk->hung) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    if (const int error = due(state().disk->sync_error); error != SQLITE_OK) return error;
    const std::scoped_lock lock(state().mutex);
    Contents& contents = state().files[state().open.at(file).second];
    for (const Change& change : contents.unsynced) change.apply(contents.synced);
    contents.unsynced.clear();
    return SQLITE_OK;
}

int open(sqlite3_vfs* /*vfs*/, const char* path, sqlite3_file* file, int flags, int* granted) {
    const int result = state().real->xOpen(state().real, path, file, flags, granted);
    if (result != SQLITE_OK) return result;
    const std::scoped_lock lock(state().mutex);
    state().open[file] = {file->pMethods, path != nullptr ? path : ""};
    sqlite3_io_methods& ours =
        state().wrappers.emplace(file->pMethods, *file->pMethods).first->second;
    ours.xWrite = write;
    ours.xTruncate = truncate;
    ours.xSync = sync;
    file->pMethods = &ours;
    return result;
}

}  // namespace

FaultyDisk::FaultyDisk() {
    State& shared = state();
    shared.disk = this;
    shared.files.clear();
    shared.real = sqlite3_vfs_find(nullptr);
    shared.vfs = *shared.real;
    shared.vfs.zName = name;
    shared.vfs.xOpen = open;
    sqlite3_vfs_register(&shared.vfs, 0);
}

FaultyDisk::~FaultyDisk() {
    sqlite3_vfs_unregister(&state().vfs);
}

void FaultyDisk::after_power_cut(const std::filesystem::path& database,
                                 const std::filesystem::path& copy, std::mt19937& random) {
    const std::scoped_lock lock(state().mutex);
    for (const char* suffix : {"", "-wal"}) {
        const Contents& contents = state().files[database.string() + suffix];
        std::string left = contents.synced;
        for (const Change& change : contents.unsynced) {
            if (random() % 4 != 0) change.apply(left);
        }
        write_file(copy.string() + suffix, left);
    }
}

}  // namespace dewline::testing

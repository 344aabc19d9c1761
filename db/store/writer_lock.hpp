#pragma once

#include <filesystem>

namespace dewline {

/// Keeps a second writer off a database. It is a flock, which is apart from SQLite's own locks,
/// follows the file under any name, and ends with the process. Its descriptor is never read,
/// written or closed, so it cannot cost SQLite a lock.
class WriterLock {
public:
    /// Creates the file if need be. Throws InputError if it cannot be written, and
    /// std::runtime_error if another service has it.
    explicit WriterLock(const std::filesystem::path& database);
    ~WriterLock();
    WriterLock(const WriterLock&) = delete;
    WriterLock& operator=(const WriterLock&) = delete;

private:
    int descriptor_;
};

}  // namespace dewline

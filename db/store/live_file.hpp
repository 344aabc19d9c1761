#pragma once

#include <memory>
#include <mutex>
#include <string>

#include "db/schema.hpp"
#include "db/store/placement.hpp"
#include "db/store/writer_lock.hpp"

namespace dewline {

/// The file that a run is written to. If it is deleted, moved or replaced, the open connection can
/// still read all of it, so the run is copied out to a new file and goes on there.
class LiveFile {
public:
    struct Rescue {
        /// What happened and where the run is now, for the operator.
        std::string message;
        /// Otherwise the new file starts empty.
        bool whole = true;
    };

    /// Throws as WriterLock and open_database do.
    LiveFile(const std::filesystem::path& path, std::string vfs);
    ~LiveFile();
    LiveFile(const LiveFile&) = delete;
    LiveFile& operator=(const LiveFile&) = delete;

    SQLite::Database& connection() { return *held_->database; }

    /// Whether what is committed can be found under the database's name.
    [[nodiscard]] bool in_place() const { return held_->placement.holds(); }
    /// Whether another program has written into the file itself, and left it without this many
    /// runs and points or otherwise damaged. It is cheap unless one has.
    bool overwritten(std::int64_t runs, std::int64_t points);
    /// Comes after each commit of its own.
    void note_writing() { held_->placement.note_writing(); }

    /// Moves to a new file. Throws std::runtime_error if there is nowhere to write one.
    Rescue rescue(bool damaged);

    /// Where the file is, or was.
    [[nodiscard]] const std::filesystem::path& name() const { return held_->placement.name(); }
    /// The same for any thread. Throws std::runtime_error from a displacement until its rescue.
    [[nodiscard]] std::filesystem::path path() const;

private:
    struct Held {
        Held(const std::filesystem::path& path, const std::string& vfs);

        WriterLock lock;
        std::unique_ptr<SQLite::Database> database;
        Placement placement;
    };

    [[nodiscard]] std::filesystem::path new_name() const;

    std::string vfs_;
    std::filesystem::path first_name_;
    std::unique_ptr<Held> held_;
    /// Other threads go by a copy of the placement.
    mutable std::mutex mutex_;
    Placement published_;
};

}  // namespace dewline

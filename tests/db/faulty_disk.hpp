#pragma once

#include <atomic>
#include <filesystem>
#include <random>

namespace dewline::testing {

/// An SQLite VFS over the real one, whose writes and syncs can fail or hang, and which knows what
/// has not been synced. There is one at a time.
class FaultyDisk {
public:
    static constexpr const char* name = "faulty";

    FaultyDisk();
    ~FaultyDisk();
    FaultyDisk(const FaultyDisk&) = delete;
    FaultyDisk& operator=(const FaultyDisk&) = delete;

    /// Writes to `copy` what a power cut would have left of `database` and its log at the moment
    /// of the first failure: all that was synced, and a random choice of the later writes.
    static void after_power_cut(const std::filesystem::path& database,
                                const std::filesystem::path& copy, std::mt19937& random);

    /// Operations fail once this many more have been made. It is not counted while negative.
    std::atomic<int> countdown = -1;
    /// With one of these SQLite codes, or not at all for 0.
    std::atomic<int> write_error = 0;
    std::atomic<int> sync_error = 0;
    /// Syncs wait for as long as this is set.
    std::atomic<bool> hung = false;
};

}  // namespace dewline::testing

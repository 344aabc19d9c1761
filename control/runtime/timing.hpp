#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>

#include "daq/reading.hpp"

namespace dewline {

/// Times, counted in bins 4 % wide. One thread adds, without waiting, and any may read.
class Histogram {
public:
    void add(Seconds time);

    /// The upper edge of its bin. It is not a number while there are none.
    [[nodiscard]] Seconds quantile(double share) const;

private:
    static constexpr double bins_per_octave = 16;
    static constexpr Seconds finest{1e-6};

    std::array<std::atomic<std::uint64_t>, 448> counts_{};
};

/// How well the scans keep to the clock. A simulation that runs faster than it is not counted.
struct ScanTiming {
    Histogram lateness;
    Histogram work;
    /// Scans that ended after the next one was due.
    std::atomic<std::uint64_t> overruns = 0;
    std::atomic<bool> real_time = false;
    std::atomic<bool> locked_memory = false;

    void add(Seconds late, Seconds busy, Seconds period);
};

/// Gives the calling thread real-time priority, or takes it away. Threads and processes that it
/// starts do not inherit it. Returns whether it has it now.
bool set_real_time(bool wanted);

/// Keeps the process out of swap. It does not try under a limit, which would later refuse memory.
bool lock_memory();

}  // namespace dewline

#pragma once

#include <functional>
#include <limits>
#include <string>
#include <vector>

#include "db/query/database.hpp"

namespace dewline {

inline constexpr Interval all_time{0, 1e12};

/// Calls `visit` with the rig time and the reading of each stored scan within `times`, in order,
/// and holds one block in memory at a time. Throws InputError for an unknown name.
void read_history(const Database& database, const std::string& name, Interval times,
                  const std::function<void(double, const Reading&)>& visit);

/// The same for several signals at once. One that a run did not have is stale.
void read_scans(const Database& database, const std::vector<std::string>& names, Interval times,
                const std::function<void(double, std::span<const Reading>)>& visit);

/// Signals over equal slices of time.
struct Envelope {
    /// The middle of the scans in each slice that has any.
    std::vector<double> times;
    /// For each signal, its least and greatest value in each of those slices, so that no spike is
    /// lost. Both are `unknown` where it had no usable value.
    std::vector<std::vector<Interval>> ranges;
};

/// The cost goes with `slices` and hardly with the length of time.
Envelope read_envelope(const Database& database, const std::vector<std::string>& names,
                       Interval times, std::size_t slices);

}  // namespace dewline

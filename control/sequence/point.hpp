#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/sequence/recording.hpp"
#include "daq/table/table.hpp"

namespace dewline {

struct Share {
    std::string source;
    Uncertainty uncertainty;
};

struct PointValue {
    std::string name;
    /// SI, or `unknown`.
    double value = unknown;
    Uncertainty uncertainty{unknown, unknown};
    /// Of a result: what each source gives to its uncertainty, the largest first.
    std::vector<Share> shares;
};

struct Point {
    std::vector<PointValue> results;
    /// The reducer's inputs.
    std::vector<PointValue> readings;
    std::vector<std::string> flags;

    /// Its value is `unknown` if the point has no such result.
    [[nodiscard]] PointValue result(std::string_view name) const;
};

/// The reducer's flags, then those that any point can have.
std::vector<FlagInfo> all_flags(const Rig& rig);

/// Reduces the mean of each sensor over the recording. A typed channel gives its last value, and
/// a sensor that was ever not usable is left out.
Point reduce_capture(const Rig& rig, const Capture& capture);

/// Reduces each row of a table that has the reducer's inputs, or the channels that they are
/// derived from. Throws InputError.
std::vector<Point> reduce_table(const Rig& rig, const Table& table);

}  // namespace dewline

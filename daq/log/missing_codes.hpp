#pragma once

#include <set>
#include <string>
#include <vector>

#include "daq/table/table_options.hpp"
#include "reduction/numeric.hpp"

namespace dewline {

/// Tells a logger's codes for an open sensor from one channel's readings, and counts them.
class MissingCodes {
public:
    MissingCodes(const std::string& unit, const TableOptions& options);

    /// The value, or `unknown` for a code. One of the usual codes is a reading after all where the
    /// channel's earlier readings come near it, as when it is cooled through −127 °C.
    double sift(double value, std::size_t line);

    [[nodiscard]] std::size_t count() const { return count_; }
    [[nodiscard]] std::size_t first_line() const { return first_line_; }
    /// The first few that have been seen.
    [[nodiscard]] const std::set<double>& seen() const { return seen_; }

private:
    [[nodiscard]] bool is_code(double value) const;

    std::vector<double> named_;
    std::vector<double> usual_;
    bool temperature_ = false;
    Interval readings_{unknown, unknown};
    std::size_t count_ = 0;
    std::size_t first_line_ = 0;
    std::set<double> seen_;
};

}  // namespace dewline

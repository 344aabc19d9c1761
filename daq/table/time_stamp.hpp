#pragma once

#include <array>
#include <optional>
#include <string>

#include "daq/table/table_options.hpp"

namespace dewline {

/// A date, a time of day or both, as loggers write them.
struct TimeStamp {
    /// As they are written: the year is first or last.
    std::optional<std::array<int, 3>> date;
    bool year_first = false;
    /// Points between the parts, with which the day always comes first.
    bool dotted = false;
    /// Since midnight, less any offset from UTC.
    std::optional<double> seconds;

    /// The only order in which its day and month make a date, if that matters and there is one.
    [[nodiscard]] std::optional<DateOrder> order_shown() const;
    /// It gives different dates in the two orders.
    [[nodiscard]] bool ambiguous() const;
    /// In seconds since 1970, or nothing if there is no such day.
    [[nodiscard]] std::optional<double> midnight(DateOrder order) const;
};

/// "2023-03-06T12:03:09.378Z", "6/03/2023 12:03:09:378", "06.03.23", "1:05 PM", "25:00:00".
std::optional<TimeStamp> parse_time_stamp(std::string_view text);

/// "2023-03-06 12:03:09.378" from seconds since 1970, and "25:00:00.000" from a time.
std::string format_moment(double seconds);
std::string format_clock(double seconds);

}  // namespace dewline

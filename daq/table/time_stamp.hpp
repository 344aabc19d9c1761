#pragma once

#include <array>
#include <optional>
#include <string>

#include "daq/table/table_options.hpp"

namespace dewline {

/// LabVIEW counts seconds from 1904, which is this many since 1970.
inline constexpr double labview_epoch = -2'082'844'800;

/// A date, a time of day or both, as loggers write them.
struct TimeStamp {
    /// As they are written: the year is first or last.
    std::optional<std::array<int, 3>> date;
    bool year_first = false;
    /// No part has four digits, so the year may be either.
    bool short_year = false;
    /// Points between the parts or a month's name, with which the month is always in the middle.
    bool dotted = false;
    /// Since midnight, less any offset from UTC.
    std::optional<double> seconds;
    bool zoned = false;

    /// In seconds since 1970, or nothing if there is no such day.
    [[nodiscard]] std::optional<double> midnight(DateOrder order) const;
};

/// "2023-03-06T12:03:09.378Z", "6/03/2023 12:03:09:378", "06.03.23", "1:05 PM", "25:00:00",
/// "Mon Mar 6 12:03:09 2023", "20230306_120309".
std::optional<TimeStamp> parse_time_stamp(std::string_view text);

/// The seconds ahead of UTC of a zone that the text names: "Date Time, GMT+01:00", "Time (CEST)".
std::optional<double> zone_in(std::string_view text);

/// "2023-03-06 12:03:09.378" from seconds since 1970, and "25:00:00.000" from a time.
std::string format_moment(double seconds);
std::string format_clock(double seconds);

}  // namespace dewline

#pragma once

#include <optional>
#include <string>

#include "daq/table/table.hpp"

// What a log's heading says of its column.
namespace dewline {

/// Of a unit that Dewline knows.
bool is_unit_symbol(std::string_view text);

/// "C" for "oC", "V" for "Vdc", "min" for "Minutes". Any other text is left as it is.
std::string usual_spelling(const std::string& unit);

/// "Wall (oC)", "Core (avg) [V]", "Temp, °C (S/N: 111)" or "T / K". With no unit, all is the name.
Table::Column name_and_unit(const std::string& heading);

/// "°C" for a cell that is "23.5 °C", or else empty.
std::string unit_after_number(const std::string& cell);

/// For a unit of time in any of its spellings.
std::optional<double> seconds_in(std::string_view unit);

/// In lower case: "ElapsedTime_min" has three.
std::vector<std::string> words_in(std::string_view name);

/// If the name is one for the time, the unit in it: "min" for "Time_min", "" for "Elapsed time".
std::optional<std::string> time_named(const std::string& name);

}  // namespace dewline

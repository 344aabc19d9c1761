#pragma once

#include <vector>

#include "daq/log/log_cell.hpp"
#include "daq/table/csv.hpp"

namespace dewline {

struct LogColumn {
    enum class Role : std::uint8_t { value, stamp, elapsed, milliseconds, other };

    /// As the file has it, and without the unit.
    std::string heading;
    std::string name;
    std::string unit;
    Role role = Role::value;
    /// Among the file's columns, from 0.
    std::size_t place = 0;
};

/// Where a log's table is and what its columns are, as its structure shows them.
struct LogLayout {
    char separator = ',';
    /// The first row of data, and the row of headings, which is 0 if there is none.
    std::size_t first_line = 0;
    std::size_t heading_line = 0;
    std::vector<std::string> headings;
    /// What each row of data starts with.
    CellKind lead = CellKind::number;
    std::vector<LogColumn> columns;
};

/// From the start of a file. Throws InputError if no table of numbers is there.
LogLayout find_log_layout(std::string_view head, const std::string& file);

/// Names the columns and gives them their roles, from the rows above the data and some of the data.
void describe_columns(std::span<const CsvRecord> above, std::span<const CsvRecord> data,
                      LogLayout& layout);

}  // namespace dewline

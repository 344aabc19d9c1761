#pragma once

#include <map>
#include <vector>

#include "daq/log/log_cell.hpp"
#include "daq/table/csv.hpp"
#include "daq/table/table_options.hpp"

namespace dewline {

struct LogColumn {
    /// A fraction is of the stamp's second, a serial date is a spreadsheet's count of days, and a
    /// part is one of the year, month, day, hour, minute and second, which its unit then names.
    enum class Role : std::uint8_t { value, stamp, fraction, serial_date, part, elapsed, other };

    /// As the file has it, and without the unit.
    std::string heading;
    std::string name;
    std::string unit;
    Role role = Role::value;
    /// Among the file's columns, from 0.
    std::size_t place = 0;
};

/// Empty past the record's end.
const std::string& cell_of(const CsvRecord& record, std::size_t place);

/// Takes these units, by their places, off the cells that have them.
void strip_units(const std::map<std::size_t, std::string>& units, CsvRecord& record);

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
    /// The first row of data.
    std::vector<std::string> example;
    /// Where there are no headings: the words in every row that name its values, by their places.
    std::map<std::size_t, std::string> labels;

    /// The units that are written after each number, by their places.
    std::map<std::size_t, std::string> cell_units;
    /// What is doubtful about it, or empty.
    std::string remark;

    /// The first column with this role, or null.
    [[nodiscard]] const LogColumn* with(LogColumn::Role role) const;
};

/// From the start of a file. Throws InputError if no table of numbers is there.
LogLayout find_log_layout(std::string_view head, const std::string& file,
                          const TableOptions& options);

/// Names the columns, from the rows above the data and some of the data.
void describe_columns(std::span<const CsvRecord> above, std::span<const CsvRecord> data,
                      LogLayout& layout);

/// Says which of the named columns hold the time, and which hold nothing to measure.
void give_roles(std::span<const CsvRecord> data, const TableOptions& options, LogLayout& layout);

}  // namespace dewline

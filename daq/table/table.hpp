#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "daq/table/csv.hpp"
#include "daq/table/number_style.hpp"
#include "daq/table/table_options.hpp"
#include "daq/table/workbook.hpp"
#include "reduction/text/error.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

/// A table of quantities under headings of the form "name [unit]", as spreadsheets save it:
/// any usual separator, decimal commas, a title above, a row of units below the headings.
class Table {
public:
    static constexpr std::size_t most_bytes = 64U << 20U;
    static constexpr std::size_t most_rows = 1'000'000;

    struct Column {
        std::string name;
        std::string unit;
    };

    /// The row of headings is the one with most of the `expected` names. Throws InputError.
    Table(std::string_view text, std::string file, const std::vector<std::string>& expected,
          const TableOptions& options = {});
    /// Of a workbook, it is the sheet with most of them.
    static Table read(const std::filesystem::path& path, const std::vector<std::string>& expected,
                      const TableOptions& options = {});

    [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
    [[nodiscard]] std::size_t rows() const { return rows_.size(); }
    [[nodiscard]] Origin heading_origin() const { return {file_, heading_line_}; }
    [[nodiscard]] Origin origin(std::size_t row) const { return {file_, rows_[row].line}; }

    /// Ignores letter case, and takes a space or a hyphen for an underscore. Throws if two match.
    [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;

    /// A whole column in SI. A cell's own unit wins over the heading's, and a bare number is SI.
    /// Throws InputError for a wrong unit, and for a cell that is empty or not a number.
    [[nodiscard]] std::vector<double> quantities(std::size_t column, const Unit& like) const;
    /// One cell, as it is written.
    [[nodiscard]] std::string text(std::size_t row, std::size_t column) const;
    /// The same table with only these rows.
    [[nodiscard]] Table only(const std::vector<std::size_t>& rows) const;

private:
    void read_rows(CsvReader& reader);
    [[nodiscard]] double quantity(const std::string& cell, const Unit& unit,
                                  const Unit& like) const;

    std::string file_;
    char separator_ = ',';
    std::size_t heading_line_ = 0;
    std::vector<Column> columns_;
    std::vector<CsvRecord> rows_;
    std::optional<DecimalMark> mark_;
    bool hides_percentages_ = false;
};

/// A text file, or each sheet of a workbook. Throws InputError.
std::vector<SheetText> table_texts(const std::filesystem::path& path, const TableOptions& options);

/// "G [kg/m2s]", "G (kg/m2s)" or "G". The unit is in the last brackets.
Table::Column split_heading(std::string_view cell);

/// The same for names that differ in letter case, or by a space or a hyphen for an underscore.
std::string name_key(std::string_view name);

}  // namespace dewline

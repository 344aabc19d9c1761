#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace dewline {

/// A table on its way out. An `unknown` number is an empty cell.
struct Sheet {
    using Cell = std::variant<double, std::string>;

    std::string name;
    std::vector<std::string> headings;
    std::vector<std::vector<Cell>> rows;

    /// How many decimals show `digits` of a column's largest number. Whole numbers need none.
    [[nodiscard]] int decimals(std::size_t column, int digits) const;
};

/// One CSV cell. Text that a spreadsheet would run as a formula gets an apostrophe in front.
std::string csv_cell(const Sheet::Cell& cell);

std::string to_csv(const Sheet& sheet);

/// The bytes of a workbook, with numbers as numbers and text as text.
std::string to_xlsx(const std::vector<Sheet>& sheets);

}  // namespace dewline

#include "db/export/sheet.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "reduction/text/text.hpp"

namespace dewline {

int Sheet::decimals(std::size_t column, int digits) const {
    double largest = 0;
    bool whole = true;
    for (const std::vector<Cell>& row : rows) {
        const double* number = std::get_if<double>(&row[column]);
        if (number == nullptr || !std::isfinite(*number)) continue;
        largest = std::max(largest, std::abs(*number));
        whole = whole && *number == std::round(*number);
    }
    return whole
               ? 0
               : std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(largest))), 0, 12);
}

std::string csv_cell(const Sheet::Cell& cell) {
    if (const double* number = std::get_if<double>(&cell)) {
        return std::isfinite(*number) ? fmt::format("{:.10g}", *number) : "";
    }
    std::string text = std::get<std::string>(cell);
    if (trim(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r") == 0)
        text.insert(0, "'");
    if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
    return '"' + replace_all(text, "\"", "\"\"") + '"';
}

std::string to_csv(const Sheet& sheet) {
    std::string text;
    const auto add_line = [&](const auto& cells) {
        for (std::size_t i = 0; i < cells.size(); ++i)
            text += (i > 0 ? "," : "") + csv_cell(cells[i]);
        text += '\n';
    };
    add_line(sheet.headings);
    for (const std::vector<Sheet::Cell>& row : sheet.rows) add_line(row);
    return text;
}

}  // namespace dewline

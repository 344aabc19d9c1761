#include "daq/table/printout.hpp"

#include <algorithm>

#include "daq/table/time_stamp.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr std::string_view marks = " \t,;:=\"{}|>";

/// Of one word or two, and perhaps in brackets.
std::optional<std::string> take_stamp(std::string_view& line) {
    const std::size_t start = line.starts_with('[') ? 1 : 0;
    std::size_t end = std::min<std::size_t>(line.size(), 40);
    for (; end > start + 4; --end) {
        const bool at_break = end == line.size() || line[end] == ' ' || line[end] == '\t' ||
                              line[end] == ']' || line[end] == ',' || line[end] == ';';
        const std::string_view stamp = line.substr(start, end - start);
        // What follows a comma is a value, unless it is Python's three digits of milliseconds.
        const std::size_t comma = stamp.find(',');
        if (!at_break || !is_digit(stamp.back()) || !parse_time_stamp(stamp) ||
            (comma != std::string_view::npos &&
             (comma + 4 != stamp.size() || line.substr(end, 1) != " ")))
            continue;
        line.remove_prefix(std::min(end + 1, line.size()));
        return std::string(stamp);
    }
    return std::nullopt;
}

/// The length of the number that starts the text, or 0.
std::size_t number_length(std::string_view text, bool decimal_commas) {
    std::string_view rest = text.substr(text.starts_with('+') ? 1 : 0);
    if (!take_number(rest)) return 0;
    if (decimal_commas && rest.size() > 1 && rest[0] == ',' && is_digit(rest[1]))
        rest.remove_prefix(std::min(rest.find_first_not_of("0123456789", 1), rest.size()));
    // In "Sensor 1: 23.5" the first number is part of a name.
    return rest.starts_with(':') || rest.starts_with('=') ? 0 : text.size() - rest.size();
}

}  // namespace

std::vector<std::string> printout_cells(std::string_view line, std::size_t most) {
    std::vector<std::string> cells;
    std::string_view rest = trim(line);
    if (const std::optional<std::string> stamp = take_stamp(rest)) cells.push_back(*stamp);
    const bool decimal_commas =
        std::ranges::any_of(rest, is_letter) && rest.find('.') == std::string_view::npos;
    while (rest.find_first_not_of(marks) != std::string_view::npos) {
        if (cells.size() == most) return {std::string(line)};
        rest.remove_prefix(rest.find_first_not_of(marks));
        const std::size_t number = number_length(rest, decimal_commas);
        const std::string_view cell =
            rest.substr(0, number > 0 ? number : rest.find_first_of(marks));
        rest.remove_prefix(cell.size());
        const bool names = number == 0 && std::ranges::all_of(cell, is_digit) && !cells.empty();
        if (names) cells.back() += " " + std::string(cell);
        if (!names && cell != "-") cells.emplace_back(cell);
    }
    return cells;
}

}  // namespace dewline

#include "daq/log/log_cell.hpp"

#include <algorithm>

#include "daq/table/time_stamp.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

bool looks_like_number(std::string_view cell) {
    if (!cell.empty() && is_letter(cell.front())) return false;
    if (cell.starts_with("−")) cell.remove_prefix(3);
    if (cell.starts_with('+') || cell.starts_with('-')) cell = trim(cell.substr(1));
    if (cell.ends_with('%')) cell = trim(cell.substr(0, cell.size() - 1));
    const std::size_t e = std::min(cell.find_first_of("eE"), cell.size());
    const std::string_view digits = cell.substr(0, e);
    if (e < cell.size() && !parse_number(cell.substr(e + 1))) return false;
    if (digits.find_first_not_of("0123456789.,' ") != std::string_view::npos ||
        std::ranges::none_of(digits, is_digit))
        return false;
    // Every mark but the last groups thousands, and so does any blank.
    const std::size_t last = digits.find_last_of(".,");
    for (std::size_t i = 0; i < digits.size(); ++i) {
        if (is_digit(digits[i]) || i == last) continue;
        const std::size_t next =
            std::min(digits.find_first_not_of("0123456789", i + 1), digits.size());
        if (next != i + 4 || i == 0 || (last != std::string_view::npos && i > last)) return false;
    }
    return true;
}

}  // namespace

CellKind kind_of_cell(std::string_view cell) {
    if (cell.empty()) return CellKind::empty;
    if (looks_like_number(cell)) return CellKind::number;
    // This is asked of every cell many times, so what cannot be is ruled out first.
    if (std::ranges::count_if(cell, is_digit) > 1)
        return parse_time_stamp(cell) ? CellKind::time : CellKind::text;
    constexpr std::size_t longest_word = 24;
    if (cell.size() > longest_word) return CellKind::text;
    std::string word = lower_case(cell);
    std::erase_if(word, [](char c) {
        return std::string_view(" +-*#_./!?").find(c) != std::string_view::npos;
    });
    static constexpr std::array<std::string_view, 22> words{
        "",     "nan",      "na",        "inf",   "infinity",   "null", "burnout", "over",
        "ovld", "overload", "overrange", "under", "underrange", "open", "ol",      "error",
        "err",  "div0",     "value",     "num",   "off",        "skip"};
    return std::ranges::count(words, word) > 0 ? CellKind::no_reading : CellKind::text;
}

bool is_summary_word(std::string_view cell) {
    const std::string word = lower_case({cell.begin(), std::ranges::find_if_not(cell, is_letter)});
    constexpr std::array words{"avg",     "ave", "average", "mean",      "median", "min",
                               "minimum", "max", "maximum", "std",       "stdev",  "stddev",
                               "sd",      "sum", "total",   "mittelwert"};
    return std::ranges::count(words, word) > 0;
}

bool same_shape(std::span<const std::string> cells, std::span<const std::string> others) {
    const auto kind = [](const std::string& cell) {
        const CellKind found = kind_of_cell(cell);
        return found == CellKind::no_reading ? CellKind::number : found;
    };
    return std::ranges::equal(cells, others, {}, kind, kind) &&
           std::ranges::count(cells, CellKind::number, kind_of_cell) > 0;
}

std::optional<double> rough_number(const std::string& cell) {
    if (!looks_like_number(cell)) return std::nullopt;
    try {
        const DecimalMark likely =
            cell.find(',') == std::string::npos ? DecimalMark::point : DecimalMark::comma;
        return parse_number(plain_number(cell, decimal_mark_shown(cell).value_or(likely)));
    } catch (const InputError&) {
        return std::nullopt;
    }
}

bool looks_like_data(std::span<const std::string> cells) {
    int numbers = 0;
    int balance = 0;
    for (const std::string& cell : cells) {
        const CellKind kind = kind_of_cell(cell);
        numbers += kind == CellKind::number ? 1 : 0;
        if (kind != CellKind::empty) balance += kind == CellKind::text ? -1 : 1;
    }
    return numbers > 0 && balance >= 0;
}

}  // namespace dewline

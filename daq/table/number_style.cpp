#include "daq/table/number_style.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

struct Parts {
    std::string_view sign;
    std::string_view digits;  ///< With their marks.
    std::string_view rest;
};

Parts take_apart(std::string_view cell) {
    Parts parts;
    for (const std::string_view sign : {"+", "-", "−"}) {
        if (!cell.starts_with(sign)) continue;
        parts.sign = sign == "+" ? "" : "-";
        cell.remove_prefix(sign.size());
        break;
    }
    parts.digits = trim(cell.substr(0, cell.find_first_not_of("0123456789.,' ")));
    parts.rest = trim(cell).substr(parts.digits.size());
    return parts;
}

/// One to three digits, not starting with 0, and then groups of three behind `mark`.
bool grouped_by(std::string_view digits, char mark) {
    const std::size_t first = digits.find(mark);
    if (first == 0 || first > 3 || digits[0] == '0' || (digits.size() - first) % 4 != 0)
        return false;
    for (std::size_t i = 0; i < digits.size(); ++i) {
        const bool mark_due = i >= first && (i - first) % 4 == 0;
        if (mark_due ? digits[i] != mark : !is_digit(digits[i])) return false;
    }
    return true;
}

}  // namespace

bool could_be_grouped(std::string_view cell) {
    const Parts parts = take_apart(cell);
    const bool exponent = parts.rest.starts_with('e') || parts.rest.starts_with('E');
    return !exponent && parts.digits.size() <= 7 &&
           (grouped_by(parts.digits, ',') || grouped_by(parts.digits, '.'));
}

std::optional<DecimalMark> decimal_mark_shown(std::string_view cell) {
    const std::string_view digits = take_apart(cell).digits;
    const std::size_t last = digits.find_last_of(".,");
    if (last == std::string_view::npos || could_be_grouped(cell)) return std::nullopt;
    const bool repeated = std::ranges::count(digits, digits[last]) > 1;
    return (digits[last] == ',') != repeated ? DecimalMark::comma : DecimalMark::point;
}

std::string plain_number(std::string_view cell, DecimalMark mark) {
    const Parts parts = take_apart(cell);
    const std::size_t decimal = parts.digits.find(mark == DecimalMark::point ? '.' : ',');
    std::string whole(parts.digits.substr(0, decimal));
    const std::string_view fraction =
        decimal == std::string_view::npos ? "" : parts.digits.substr(decimal + 1);
    const std::size_t group = whole.find_first_of(".,' ");
    if ((group != std::string::npos && !grouped_by(whole, whole[group])) ||
        !std::ranges::all_of(fraction, is_digit)) {
        throw InputError(fmt::format("{} is not a number with a decimal {}, as this file has them",
                                     in_quotes(cell),
                                     mark == DecimalMark::point ? "point" : "comma"));
    }
    std::erase_if(whole, [](char c) { return !is_digit(c); });
    return fmt::format("{}{}{}{}{}", parts.sign, whole, fraction.empty() ? "" : ".", fraction,
                       parts.rest);
}

}  // namespace dewline

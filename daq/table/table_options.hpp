#pragma once

#include <map>
#include <optional>
#include <string>

#include "daq/table/number_style.hpp"
#include "reduction/text/names.hpp"

namespace dewline {

enum class DateOrder : std::uint8_t { day_first, month_first };

inline constexpr Names<DateOrder, 2> date_order_names{{"dmy", "mdy"}};
inline constexpr Names<DecimalMark, 2> decimal_mark_names{{"point", "comma"}};

/// What a user can say of a file that does not show it. Messages name the options behind these.
struct TableOptions {
    /// As iconv names it.
    std::string encoding;
    /// Of a workbook.
    std::string sheet;
    std::optional<DecimalMark> decimal;
    std::optional<DateOrder> dates;
    /// By column, for those that have none or a wrong one.
    std::map<std::string, std::string> units;
};

}  // namespace dewline

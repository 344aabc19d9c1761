#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daq/table/number_style.hpp"
#include "reduction/text/names.hpp"

namespace dewline {

enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

inline constexpr Names<DateOrder, 3> date_order_names{{"dmy", "mdy", "ymd"}};
inline constexpr Names<DecimalMark, 2> decimal_mark_names{{"point", "comma"}};

/// What a user can say of a file that does not show it. Messages name the options behind these.
struct TableOptions {
    /// As iconv names it.
    std::string encoding;
    /// Of a workbook, or a TDMS file's group.
    std::string sheet;
    std::optional<DecimalMark> decimal;
    std::optional<DateOrder> dates;
    /// By column, for those that have none or a wrong one.
    std::map<std::string, std::string> units;

    // The rest is for logs alone.
    /// The column that holds the time.
    std::string time;
    /// The seconds from row to row, in place of any column of times.
    std::optional<double> interval;
    /// Numbers that stand for no reading, beside those that loggers usually write.
    std::vector<double> missing;
    bool usual_codes = true;
};

}  // namespace dewline

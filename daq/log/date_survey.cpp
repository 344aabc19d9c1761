#include "daq/log/date_survey.hpp"

#include <algorithm>

#include "reduction/text/text.hpp"

namespace dewline {

void DateSurvey::add(const std::string& cell) {
    using enum DateOrder;
    const std::optional<TimeStamp> stamp = parse_time_stamp(cell);
    if (!stamp || !stamp->date || (last_ && last_->date == stamp->date) || shown_) return;
    const auto differs = [&](DateOrder other) {
        return stamp->midnight(other) != stamp->midnight(day_first);
    };
    if (day_or_month_.empty() && differs(month_first)) day_or_month_ = cell;
    if (day_or_year_.empty() && differs(year_first)) day_or_year_ = cell;

    // When the date changes in a log, it is nearly always to the next day.
    std::vector<DateOrder> next_day;
    for (const DateOrder order : {day_first, month_first, year_first}) {
        bool& possible = possible_.at(static_cast<std::size_t>(order));
        possible = possible && stamp->midnight(order);
        if (possible && last_ && (order == day_first || differs(order)) &&
            stamp->midnight(order).value_or(0) - last_->midnight(order).value_or(0) == 86'400)
            next_day.push_back(order);
    }
    if (next_day.size() == 1) shown_ = next_day.front();
    last_ = stamp;
}

bool DateSurvey::settled() const {
    return shown_ || (last_ && !last_->short_year &&
                      (last_->year_first || last_->dotted || !possible_[0] || !possible_[1]));
}

DateOrder DateSurvey::order() const {
    return shown_.value_or(
        static_cast<DateOrder>((std::ranges::find(possible_, true) - possible_.begin()) % 3));
}

std::string DateSurvey::doubt() const {
    if (shown_ || day_or_month_.empty() || !possible_[0] || !possible_[1]) return {};
    return in_quotes(day_or_month_) +
           " may have the day or the month first: give --dates dmy or --dates mdy" +
           (day_or_year_.empty() ? "" : ", or --dates ymd for the year");
}

std::string DateSurvey::assumption() const {
    if (shown_ || day_or_year_.empty() || !possible_[2] || order() == DateOrder::year_first ||
        !doubt().empty())
        return {};
    return in_quotes(day_or_year_) + " is read with the year last: give --dates ymd if it is first";
}

}  // namespace dewline

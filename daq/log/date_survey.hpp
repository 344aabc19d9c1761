#pragma once

#include "daq/table/time_stamp.hpp"

namespace dewline {

/// Works out the order of a log's dates from the dates themselves.
class DateSurvey {
public:
    /// One column's cells, in turn.
    void add(const std::string& cell);

    /// No later cell could change the order.
    [[nodiscard]] bool settled() const;
    [[nodiscard]] DateOrder order() const;
    /// Why the dates cannot be trusted, or empty.
    [[nodiscard]] std::string doubt() const;
    /// What is likely and was assumed, or empty.
    [[nodiscard]] std::string assumption() const;

private:
    std::array<bool, 3> possible_{true, true, true};
    std::optional<DateOrder> shown_;
    std::optional<TimeStamp> last_;
    /// Cells that read otherwise with the month first, and with the year first.
    std::string day_or_month_;
    std::string day_or_year_;
};

}  // namespace dewline

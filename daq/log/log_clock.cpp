#include "daq/log/log_clock.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <utility>

#include <fmt/core.h>

#include "daq/log/log_heading.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

using Use = LogColumn::Role;

constexpr double day = 86'400;
constexpr double spreadsheet_1970 = 25'569;
/// From 2001 to 2061, and in LabVIEW's count from 1995 to 2046.
constexpr Interval unix_times{1e9, 2.9e9};
constexpr Interval labview_times{2.9e9, 4.5e9};
/// 1990, and the first day of 2000, which is where a clock starts that was never set.
constexpr double earliest_likely = 631'152'000;
constexpr Interval unset_clock{946'684'800, 946'684'800 + day};
constexpr double steps_in_a_jump = 10;

std::vector<LogColumn> columns_with(const LogLayout& layout, Use role) {
    std::vector<LogColumn> found;
    std::ranges::copy_if(layout.columns, std::back_inserter(found),
                         [&](const LogColumn& column) { return column.role == role; });
    return found;
}

}  // namespace

LogClock::LogClock(const LogLayout& layout, const TableOptions& options, Number number)
    : columns_(columns_with(layout, Use::stamp)),
      serial_dates_(columns_with(layout, Use::serial_date)),
      interval_(options.interval),
      order_(options.dates.value_or(DateOrder::day_first)),
      number_(std::move(number)) {
    if (columns_.empty()) columns_ = columns_with(layout, Use::part);
    if (const LogColumn* elapsed = layout.with(Use::elapsed);
        columns_.empty() && elapsed != nullptr)
        columns_ = {*elapsed};
    if (columns_.empty()) columns_ = serial_dates_;
    if (const LogColumn* fraction = layout.with(Use::fraction)) fraction_ = *fraction;
    for (const LogColumn& column : columns_) {
        if (!zone_) zone_ = zone_in(column.heading + " " + column.unit);
    }
}

void LogClock::read_heading(const CsvRecord& record) {
    const std::string& key = record.cells.front();
    const TimeStamp stamp = parse_time_stamp(cell_of(record, 1)).value_or(TimeStamp{});
    const double number = rough_number(cell_of(record, 1)).value_or(unknown);
    if (key == "Date" && stamp.year_first) segment_.date = stamp.midnight({}).value_or(unknown);
    if (key == "Time" && stamp.seconds) segment_.clock = *stamp.seconds;
    if (key == "X0") segment_.x_0 = number;
    if (key == "Delta_X") segment_.step = number;
    if (key == "X0" || key == "Delta_X") segment_.rows = 0;
}

bool LogClock::lacks_time(const CsvRecord& record) const {
    if (columns_.empty() || interval_) return false;
    const std::string& cell = cell_of(record, columns_.front().place);
    return cell.empty() ? std::isnan(segment_.step) : is_summary_word(cell);
}

/// In seconds since 1970. A second column, if it is under a day, is the time of that day.
double LogClock::serial_date(const CsvRecord& record) const {
    double days = unknown;
    double part = 0;
    for (const LogColumn& column : serial_dates_) {
        const double number = number_(cell_of(record, column.place));
        if (number <= 1) part = number;
        if (number > 1 && std::isnan(days)) days = number;
    }
    return std::round((days + part - spreadsheet_1970) * day * 1e3) / 1e3;
}

TimeStamp LogClock::stamp_in(const CsvRecord& record, const LogColumn& column) const {
    const std::string& cell = cell_of(record, column.place);
    const std::string form = lower_case(column.heading + column.unit);
    const bool of_minutes = std::ranges::count(cell, ':') == 1 &&
                            (column.unit == "min" || form.find("mm:ss") != std::string::npos ||
                             form.find("min:s") != std::string::npos) &&
                            form.find("h:m") == std::string::npos;
    std::optional<TimeStamp> stamp = parse_time_stamp(of_minutes ? "0:" + cell : cell);
    if (!stamp) throw InputError(in_quotes(cell) + " is not a date or a time");
    if (stamp->seconds && !stamp->zoned) *stamp->seconds -= zone_.value_or(0);
    return *stamp;
}

TimeStamp LogClock::stamp_of_parts(const CsvRecord& record) const {
    std::map<std::string, double> parts;
    for (const LogColumn& column : columns_) {
        const double part = parts[column.unit] = number_(cell_of(record, column.place));
        if (!Interval{0, 9999}.contains(part)) throw InputError("the row has no " + column.unit);
    }
    TimeStamp stamp{.year_first = true,
                    .seconds = 3600 * parts["hour"] + 60 * parts["minute"] + parts["second"]};
    if (parts.contains("year") && parts.contains("month") && parts.contains("day")) {
        const double year = parts["year"] + (parts["year"] < 100 ? 2000 : 0);
        stamp.date = {static_cast<int>(year), static_cast<int>(parts["month"]),
                      static_cast<int>(parts["day"])};
    } else {
        *stamp.seconds += day * parts["day"];
    }
    return stamp;
}

double LogClock::fraction_in(const CsvRecord& record) const {
    if (!fraction_) return 0;
    const double fraction = std::fmax(number_(cell_of(record, fraction_->place)), 0) *
                            seconds_in(fraction_->unit).value_or(0);
    if (fraction > 1)
        throw InputError(
            "the fraction of a second is more than 1: say with --time which column to use");
    return fraction;
}

double LogClock::stamped_time(const CsvRecord& record) {
    std::optional<double> midnight;
    std::optional<double> clock;
    for (const LogColumn& column : columns_) {
        if (midnight && clock) break;
        const TimeStamp stamp =
            column.role == Use::part ? stamp_of_parts(record) : stamp_in(record, column);
        if (stamp.seconds && (!clock || stamp.date)) clock = stamp.seconds;
        if (!stamp.date || midnight) continue;
        midnight = stamp.midnight(order_);
        if (!midnight)
            throw InputError(in_quotes(cell_of(record, column.place)) +
                             " is no date in the order that the others have: see --dates");
    }
    if (!midnight && !serial_dates_.empty()) midnight = std::floor(serial_date(record) / day) * day;
    const double time = midnight.value_or(0) + clock.value_or(0) + fraction_in(record);
    if (std::isnan(shift_)) {
        shift_ = -time;
        start_ = midnight ? time : unknown;
    }
    // A clock starts again each day, and a spreadsheet's "59:10.0" each hour.
    const std::string& cell = cell_of(record, columns_.front().place);
    const double round =
        std::ranges::count(cell, ':') == 1 && cell.find('.') != std::string::npos ? 3600 : day;
    if (!midnight && time + shift_ < last_ - round / 2) shift_ += round;
    return time + shift_;
}

/// Works out the unit and the start from the first row's number.
void LogClock::begin_elapsed(const CsvRecord& record, double number) {
    const LogColumn& column = columns_.front();
    const bool bare = column.unit.empty() || column.unit == "-";
    if (!bare && !seconds_in(column.unit))
        throw InputError(fmt::format("{} is no unit of time: give --unit \"{}=s\", or --interval",
                                     in_quotes(column.unit), column.name));
    scale_ = seconds_in(column.unit).value_or(1);
    for (const double scale : {1e-3, 1e-6, 1e-9}) {
        if (bare && unix_times.contains(number * scale)) scale_ = scale;
    }
    const double time = scale_ * number;
    start_ = segment_.date + segment_.clock + time;
    from_1904_ = labview_times.contains(time) && scale_ != day;
    if (!serial_dates_.empty()) start_ = serial_date(record) - zone_.value_or(0);
    if (unix_times.contains(time)) start_ = time;
    if (from_1904_) start_ = time + labview_epoch;
    if (scale_ == day && spreadsheet_dates.contains(number)) start_ = time - spreadsheet_1970 * day;
}

double LogClock::elapsed_time(const CsvRecord& record) {
    const LogColumn& column = columns_.front();
    const std::string& cell = cell_of(record, column.place);
    const double number = cell.empty()
                              ? segment_.x_0 + static_cast<double>(segment_.rows) * segment_.step
                              : number_(cell);
    if (std::isnan(shift_)) begin_elapsed(record, number);
    const double time = scale_ * number;
    if (std::isnan(shift_)) {
        shift_ = -time;
    } else if (segment_.rows == 0 && time + shift_ <= last_) {
        // A segment that starts from zero again is placed by its heading, or else straight after.
        const double by_heading = segment_.date + segment_.clock + time - start_;
        shift_ = (by_heading > last_ ? by_heading : last_ + std::fmax(segment_.step, 0)) - time;
    }
    if (segment_.rows == 1 && column.unit.empty() && spreadsheet_dates.contains(time) &&
        time + shift_ < 0.05)
        throw InputError("these times may be a spreadsheet's dates: give --unit " + column.name +
                         "=days, or =s");
    ++segment_.rows;
    return time + shift_;
}

double LogClock::time_of(const CsvRecord& record) {
    if (interval_) return static_cast<double>(rows_++) * *interval_;
    if (columns_.empty()) return unknown;
    double t = unknown;
    if (columns_.front().role == Use::stamp || columns_.front().role == Use::part) {
        t = stamped_time(record);
    } else if (columns_.front().role == Use::elapsed) {
        t = elapsed_time(record);
    } else {
        const double time = serial_date(record) - zone_.value_or(0);
        if (std::isnan(start_)) start_ = time;
        t = time - start_;
    }
    if (!std::isfinite(t)) throw InputError("the row has no time");
    watch(t, record.line);
    return t;
}

void LogClock::watch(double t, std::size_t line) {
    const double step = t - std::exchange(last_, t);
    if (step < 0 && first_back_.line == 0) first_back_ = {-step, line};
    if (!(step > 0)) return;
    ++steps_;
    forward_ += step;
    if (step > longest_.length) longest_ = {step, line};
}

std::vector<std::string> LogClock::notes() const {
    std::vector<std::string> notes;
    if (from_1904_) notes.emplace_back("the times are taken as LabVIEW's, which count from 1904");
    if (start_ < earliest_likely || unset_clock.contains(start_) ||
        start_ > static_cast<double>(std::time(nullptr)) + 2 * day)
        notes.push_back(
            fmt::format("a start on {} is not likely: check the logger's clock, and --dates",
                        format_moment(start_).substr(0, 10)));
    if (first_back_.line > 0)
        notes.push_back(fmt::format("the time goes back by {:.6g} s at line {}", first_back_.length,
                                    first_back_.line));
    const double usual = (forward_ - longest_.length) / (static_cast<double>(steps_) - 1);
    if (steps_ > 2 && longest_.length > steps_in_a_jump * usual)
        notes.push_back(fmt::format(
            "the time jumps by {:.6g} s at line {}, where other rows are {:.3g} s apart",
            longest_.length, longest_.line, usual));
    return notes;
}

}  // namespace dewline

#include "daq/table/time_stamp.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

#include <fmt/core.h>

#include "reduction/text/text.hpp"

namespace dewline {
namespace {

/// Takes up to `most` digits off the front.
std::optional<int> take_digits(std::string_view& text, std::size_t most) {
    std::size_t count = 0;
    int value = 0;
    for (; count < std::min(most, text.size()) && is_digit(text[count]); ++count)
        value = 10 * value + (text[count] - '0');
    text.remove_prefix(count);
    return count > 0 ? std::optional(value) : std::nullopt;
}

bool take_any(std::string_view& text, std::string_view choices) {
    if (text.empty() || choices.find(text[0]) == std::string_view::npos) return false;
    text.remove_prefix(1);
    return true;
}

/// "Mar" or "March".
std::optional<int> take_month_name(std::string_view& text) {
    constexpr std::string_view months = "jan feb mar apr may jun jul aug sep oct nov dec ";
    const std::size_t place = months.find(lower_case(text.substr(0, 3)) + " ");
    if (text.size() < 3 || place == std::string_view::npos) return std::nullopt;
    while (!text.empty() && is_letter(text[0])) text.remove_prefix(1);
    return static_cast<int>(place / 4 + 1);
}

bool take_date(std::string_view& text, TimeStamp& stamp) {
    std::string_view rest = text;
    const std::optional<int> first = take_digits(rest, 4);
    const std::size_t first_digits = text.size() - rest.size();
    const std::string_view mark = rest.substr(0, 1);
    if (!first || first_digits == 3 || !take_any(rest, "/-. ")) return false;
    const std::optional<int> named = take_month_name(rest);
    const std::optional<int> second = named ? named : take_digits(rest, 2);
    if (!second || (mark == " " && !named) || !take_any(rest, mark)) return false;
    const std::size_t before = rest.size();
    const std::optional<int> third = take_digits(rest, first_digits == 4 ? 2 : 4);
    const std::size_t year_digits = first_digits == 4 ? 4 : before - rest.size();
    if (!third || year_digits % 2 != 0) return false;

    stamp.year_first = first_digits == 4;
    stamp.dotted = mark == "." || named.has_value();
    const int century = *third < 70 ? 2000 : 1900;
    stamp.date = {*first, *second, year_digits == 2 ? century + *third : *third};
    text = rest;
    return true;
}

std::optional<double> take_clock(std::string_view& text) {
    int hours = take_digits(text, 5).value_or(-1);
    const int minutes = take_any(text, ":") ? take_digits(text, 2).value_or(-1) : -1;
    const int whole = take_any(text, ":") ? take_digits(text, 2).value_or(-1) : 0;
    if (hours < 0 || minutes < 0 || whole < 0 || minutes > 59 || whole > 60) return std::nullopt;
    double seconds = 60 * minutes + whole;
    if (take_any(text, ".,:")) {
        for (double place = 0.1; !text.empty() && is_digit(text[0]); place /= 10)
            seconds += place * take_digits(text, 1).value_or(0);
    }
    text = trim(text);
    if (const std::string half = lower_case(text.substr(0, 2)); half == "am" || half == "pm") {
        hours = hours % 12 + (half == "pm" ? 12 : 0);
        text = trim(text.substr(2));
    }
    const int sign = text.starts_with('-') ? -1 : 1;
    if (text == "Z" || text == "UTC") text = {};
    if (take_any(text, "+-")) {
        seconds -= sign * 3600 * take_digits(text, 2).value_or(0);
        take_any(text, ":");
        seconds -= sign * 60 * take_digits(text, 2).value_or(0);
    }
    return 3600.0 * hours + seconds;
}

}  // namespace

std::optional<double> TimeStamp::midnight(DateOrder order) const {
    using namespace std::chrono;
    if (!date) return std::nullopt;
    auto [d, m, y] = *date;
    if (year_first) std::swap(d, y);
    if (!year_first && !dotted && order == DateOrder::month_first) std::swap(d, m);
    const year_month_day when{year{y}, month{static_cast<unsigned>(m)},
                              day{static_cast<unsigned>(d)}};
    if (!when.ok()) return std::nullopt;
    return 86'400.0 * static_cast<double>(sys_days{when}.time_since_epoch().count());
}

std::optional<DateOrder> TimeStamp::order_shown() const {
    const bool day_first = midnight(DateOrder::day_first).has_value();
    if (day_first == midnight(DateOrder::month_first).has_value()) return std::nullopt;
    return day_first ? DateOrder::day_first : DateOrder::month_first;
}

bool TimeStamp::ambiguous() const {
    return !order_shown() && midnight(DateOrder::day_first) != midnight(DateOrder::month_first);
}

std::optional<TimeStamp> parse_time_stamp(std::string_view text) {
    TimeStamp stamp;
    if (take_date(text, stamp)) {
        if (text.empty()) return stamp;
        if (!take_any(text, "T ,_")) return std::nullopt;
        text = trim(text);
    }
    stamp.seconds = take_clock(text);
    return stamp.seconds && text.empty() ? std::optional(stamp) : std::nullopt;
}

std::string format_clock(double seconds) {
    const std::int64_t ms = std::llround(1e3 * std::clamp(seconds, 0.0, 1e9));
    return fmt::format("{:02}:{:02}:{:02}.{:03}", ms / 3'600'000, ms / 60'000 % 60, ms / 1000 % 60,
                       ms % 1000);
}

std::string format_moment(double seconds) {
    using namespace std::chrono;
    const sys_time<milliseconds> when{
        milliseconds{std::llround(1e3 * std::clamp(seconds, -3e9, 2e11))}};
    const year_month_day date{floor<days>(when)};
    return fmt::format("{:04}-{:02}-{:02} {}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                       format_clock(duration<double>(when - floor<days>(when)).count()));
}

}  // namespace dewline

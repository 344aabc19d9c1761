#include "daq/table/time_stamp.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr std::size_t longest_stamp = 80;
constexpr std::string_view months = "jan feb mar apr may jun jul aug sep oct nov dec ";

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

/// The number of "Mar" or "March" among `names`.
std::optional<int> take_name(std::string_view& text, std::string_view names) {
    const std::size_t place = names.find(lower_case(text.substr(0, 3)) + " ");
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
    const std::optional<int> named = take_name(rest, months);
    const std::optional<int> second = named ? named : take_digits(rest, 2);
    if (!second || (mark == " " && !named) || !take_any(rest, mark)) return false;
    const std::size_t before = rest.size();
    const std::optional<int> third = take_digits(rest, first_digits == 4 ? 2 : 4);
    const std::size_t year_digits = first_digits == 4 ? 4 : before - rest.size();
    if (!third || year_digits % 2 != 0) return false;

    stamp.year_first = first_digits == 4;
    stamp.short_year = year_digits == 2 && !named;
    stamp.dotted = mark == "." || named.has_value();
    const int century = *third < 70 ? 2000 : 1900;
    stamp.date = {*first, *second, year_digits == 2 ? century + *third : *third};
    text = rest;
    return true;
}

/// "Z", "+01:00", "GMT-5" or "CEST". Names that stand for several zones, such as CST, are not here.
std::optional<double> take_zone(std::string_view& text) {
    static constexpr std::array<std::pair<std::string_view, int>, 17> zones{{
        {"Z", 0},
        {"UTC", 0},
        {"GMT", 0},
        {"CET", 1},
        {"CEST", 2},
        {"MEZ", 1},
        {"MESZ", 2},
        {"EET", 2},
        {"EEST", 3},
        {"JST", 9},
        {"KST", 9},
        {"EST", -5},
        {"EDT", -4},
        {"MST", -7},
        {"MDT", -6},
        {"PST", -8},
        {"PDT", -7},
    }};
    const std::string_view name(text.begin(), std::ranges::find_if_not(text, is_letter));
    const auto* named = std::ranges::find(zones, name, [](const auto& zone) { return zone.first; });
    if (named == zones.end() && !text.starts_with('+') && !text.starts_with('-'))
        return std::nullopt;
    text = trim(text.substr(name.size()));
    const int sign = text.starts_with('-') ? -1 : 1;
    double seconds = named != zones.end() ? 3600 * named->second : 0;
    if (take_any(text, "+-")) {
        seconds += sign * 3600 * take_digits(text, 2).value_or(0);
        take_any(text, ":");
        seconds += sign * 60 * take_digits(text, 2).value_or(0);
    }
    return seconds;
}

bool take_clock(std::string_view& text, TimeStamp& stamp) {
    int hours = take_digits(text, 5).value_or(-1);
    const int minutes = take_any(text, ":") ? take_digits(text, 2).value_or(-1) : -1;
    // A spreadsheet shows short times as "12:03.4", in minutes and seconds.
    const bool of_minutes = !stamp.date && text.starts_with('.');
    const int whole = take_any(text, ":") ? take_digits(text, 2).value_or(-1) : 0;
    if (hours < 0 || minutes < 0 || whole < 0 || minutes > 59 || whole > 60) return false;
    double seconds = of_minutes ? minutes : 60 * minutes + whole;
    if (take_any(text, ".,:")) {
        for (double place = 0.1; !text.empty() && is_digit(text[0]); place /= 10)
            seconds += place * take_digits(text, 1).value_or(0);
    }
    text = trim(text);
    if (const std::string half = lower_case(text.substr(0, 2)); half == "am" || half == "pm") {
        hours = hours % 12 + (half == "pm" ? 12 : 0);
        text = trim(text.substr(2));
    }
    const std::optional<double> zone = take_zone(text);
    stamp.zoned = zone.has_value();
    stamp.seconds = (of_minutes ? 60.0 : 3600.0) * hours + seconds - zone.value_or(0);
    return true;
}

/// "20230306", and then perhaps "120309" or "12:03:09".
std::optional<TimeStamp> parse_compact(std::string_view text) {
    const auto digits = [&] { return std::min(text.find_first_not_of("0123456789"), text.size()); };
    if ((digits() != 8 && digits() != 14) || !(text.starts_with("19") || text.starts_with("20")))
        return std::nullopt;
    std::string spelled =
        fmt::format("{}-{}-{}", text.substr(0, 4), text.substr(4, 2), text.substr(6, 2));
    text.remove_prefix(8);
    take_any(text, "T _-");
    if (digits() == 6) {
        spelled += fmt::format(" {}:{}:{}", text.substr(0, 2), text.substr(2, 2), text.substr(4));
    } else if (!text.empty()) {
        spelled += fmt::format(" {}", text);
    }
    const std::optional<TimeStamp> stamp = parse_time_stamp(spelled);
    return stamp && stamp->midnight({}) ? stamp : std::nullopt;
}

/// It starts with a day of the week or a month: "Mar 6, 2023 12:03" or "Mon Mar 6 12:03:09 2023".
std::optional<TimeStamp> parse_worded(std::string_view text) {
    const auto skip_marks = [&] {
        while (take_any(text, " ,.-/")) continue;
    };
    if (std::ranges::count_if(text, is_digit) < 5) return std::nullopt;
    if (take_name(text, "mon tue wed thu fri sat sun ")) {
        skip_marks();
        if (!text.empty() && is_digit(text[0])) return parse_time_stamp(text);
    }
    const std::string_view name = text.substr(0, 3);
    if (!take_name(text, months)) return std::nullopt;
    skip_marks();
    const std::optional<int> day = take_digits(text, 2);
    skip_marks();
    if (!day || text.size() < 4) return std::nullopt;
    const bool year_last = text.substr(0, 4).find(':') != std::string_view::npos;
    const std::size_t year = text.size() - 4;
    return parse_time_stamp(year_last ? fmt::format("{} {} {} {}", *day, name, text.substr(year),
                                                    trim(text.substr(0, year)))
                                      : fmt::format("{} {} {}", *day, name, text));
}

}  // namespace

std::optional<double> TimeStamp::midnight(DateOrder order) const {
    using namespace std::chrono;
    if (!date) return std::nullopt;
    auto [d, m, y] = *date;
    if (year_first) std::swap(d, y);
    if (short_year && order == DateOrder::year_first) {
        const int century = d < 70 ? 2000 : 1900;
        y = century + std::exchange(d, y % 100);
    }
    if (!year_first && !dotted && order == DateOrder::month_first) std::swap(d, m);
    const year_month_day when{year{y}, month{static_cast<unsigned>(m)},
                              day{static_cast<unsigned>(d)}};
    if (!when.ok()) return std::nullopt;
    return 86'400.0 * static_cast<double>(sys_days{when}.time_since_epoch().count());
}

std::optional<TimeStamp> parse_time_stamp(std::string_view text) {
    if (text.size() > longest_stamp) return std::nullopt;
    if (!text.empty() && is_letter(text[0])) return parse_worded(text);
    if (const std::optional<TimeStamp> compact = parse_compact(text)) return compact;
    TimeStamp stamp;
    // A length of time as pandas writes it: "2 days 00:00:05".
    if (const std::size_t days = text.find(" days "); days != std::string_view::npos) {
        const std::optional<double> count = parse_number(text.substr(0, days));
        text.remove_prefix(days + 6);
        if (!count || !take_clock(text, stamp) || !text.empty()) return std::nullopt;
        stamp.seconds = stamp.seconds.value_or(0) + 86'400 * *count;
        return stamp;
    }
    if (take_date(text, stamp)) {
        if (text.empty()) return stamp;
        if (!take_any(text, "T ,_-")) return std::nullopt;
        text = trim(text);
    }
    return take_clock(text, stamp) && text.empty() ? std::optional(stamp) : std::nullopt;
}

std::optional<double> zone_in(std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
        std::string_view rest = text.substr(i);
        if (!is_letter(text[i]) || (i > 0 && is_letter(text[i - 1]))) continue;
        if (const std::optional<double> zone = take_zone(rest)) return zone;
    }
    return std::nullopt;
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

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "daq/log/log_clock.hpp"
#include "daq/log/log_heading.hpp"
#include "reduction/text/names.hpp"

namespace dewline {
namespace {

using Use = LogColumn::Role;

bool named(const LogColumn& column, std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, lower_case(column.name)) > 0;
}

/// What one column has in the first rows.
struct Contents {
    std::vector<std::string> cells;
    std::vector<double> numbers;

    Contents(std::span<const CsvRecord> data, std::size_t place) {
        for (const CsvRecord& row : data) {
            cells.push_back(cell_of(row, place));
            if (const std::optional<double> number = rough_number(cells.back()))
                numbers.push_back(*number);
        }
    }

    [[nodiscard]] std::ptrdiff_t count(CellKind kind) const {
        return std::ranges::count(cells, kind, kind_of_cell);
    }
    [[nodiscard]] bool within(Interval range) const {
        return !numbers.empty() &&
               std::ranges::all_of(numbers, [&](double each) { return range.contains(each); });
    }
    [[nodiscard]] bool never_falls() const {
        return std::ranges::is_sorted(numbers) && !numbers.empty() &&
               numbers.back() > numbers.front();
    }
    [[nodiscard]] bool each_step(bool (*holds)(double, double)) const {
        return numbers.size() == cells.size() && numbers.size() > 1 &&
               std::ranges::adjacent_find(numbers, std::not_fn(holds)) == numbers.end();
    }
    /// Such as A, B, C, A, B, C, for three rounds or more.
    [[nodiscard]] bool takes_turns() const {
        const auto period =
            std::find(cells.begin() + 1, cells.end(), cells.front()) - cells.begin();
        return period > 1 && 3 * period <= std::ssize(cells) && count(CellKind::empty) == 0 &&
               std::equal(cells.begin() + period, cells.end(), cells.begin());
    }
};

bool counts_or_remarks(const LogColumn& column) {
    return lower_case(column.name).starts_with("alarm") ||
           named(column, {"scan",         "scan number",
                          "sweep",        "sweep #",
                          "record",       "no",
                          "no.",          "nr",
                          "nr.",          "#",
                          "index",        "sample",
                          "row",          "number",
                          "番号",         "comment",
                          "rdng#",        "serial number",
                          "range digits", "disp digits",
                          "high alarm",   "low alarm",
                          "comments",     "message",
                          "note",         "notes"});
}

/// These are the time whatever they hold.
bool is_plainly_time(const LogColumn& column) {
    if (column.name == "t") return column.unit.empty() || seconds_in(column.unit);
    return named(column, {"time", "x_value", "timestamp", "time stamp", "elapsed", "elapsed time",
                          "relative time", "seconds", "secs", "sec", "time_s", "epoch", "unix time",
                          "zeit", "temps", "tiempo", "時間", "時刻"});
}

Use role_of(const LogColumn& column, const Contents& contents) {
    const std::ptrdiff_t numbers = contents.count(CellKind::number);
    if (contents.count(CellKind::time) > numbers) return Use::stamp;
    if (contents.count(CellKind::text) > 0 && numbers == 0) return Use::other;
    if (column.heading.empty() && contents.count(CellKind::empty) == std::ssize(contents.cells))
        return Use::other;
    const std::vector<std::string> words = words_in(column.name);
    const bool dated = std::ranges::count(words, "date") + std::ranges::count(words, "datetime") +
                           std::ranges::count(words, "datum") >
                       0;
    if ((dated || time_named(column.name)) &&
        std::ranges::all_of(contents.cells,
                            [](const std::string& cell) {
                                return (cell.size() != 8 || cell.substr(0, 4) > "1969") &&
                                       parse_time_stamp(cell);
                            }) &&
        (dated || contents.cells.front().size() > 8))
        return Use::stamp;
    if (dated && contents.within(spreadsheet_dates)) return Use::serial_date;
    if (named(column, {"ms", "msec", "millisecond", "milliseconds"}) ||
        (!words.empty() && words.front().starts_with("frac") && words.back().starts_with("sec")))
        return Use::fraction;
    if (is_plainly_time(column)) return Use::elapsed;
    return counts_or_remarks(column) ? Use::other : Use::value;
}

class Casting {
public:
    Casting(std::span<const CsvRecord> data, LogLayout& layout) : layout_(&layout) {
        for (LogColumn& column : layout.columns)
            column.role = role_of(column, contents_.emplace_back(data, column.place));
    }

    void settle(const TableOptions& options) {
        for (LogColumn& column : layout_->columns) settle_fraction(column);
        if (options.time.empty()) find_parts();
        if (!options.time.empty()) take_as_time(options.time);
        if (!timed() && !options.interval) look_for_time();
        settle_dates();
        LogColumn& first = layout_->columns.front();
        if (first.role == Use::value && first.unit.empty() && timed() &&
            std::ranges::count(layout_->columns, Use::value, &LogColumn::role) > 1 &&
            contents_[0].numbers.size() > 2 &&
            contents_[0].each_step([](double a, double b) { return b == a + 1; }))
            first.role = Use::other;
        for (LogColumn& column : layout_->columns) {
            if (column.role == Use::elapsed && column.unit.empty())
                column.unit = time_named(column.name).value_or("");
        }
        refuse_turns();
    }

private:
    [[nodiscard]] bool has_clock(bool with_fractions) const {
        return std::ranges::any_of(layout_->columns, [&](const LogColumn& column) {
            const auto shows = [&](const std::string& cell) {
                const std::optional<double> seconds =
                    parse_time_stamp(cell).value_or(TimeStamp{}).seconds;
                return seconds && (!with_fractions || *seconds != std::floor(*seconds));
            };
            return column.role == Use::stamp &&
                   std::ranges::any_of(contents_[column.place].cells, shows);
        });
    }

    [[nodiscard]] bool timed() const {
        return has_clock(false) || layout_->with(Use::elapsed) != nullptr ||
               layout_->with(Use::part) != nullptr;
    }

    /// Columns for the hour and the minute, and perhaps for the rest of a date and a time.
    void find_parts() {
        std::map<std::string, LogColumn*> parts;
        for (LogColumn& column : layout_->columns) {
            std::string name = lower_case(column.name);
            if (name.ends_with('s')) name.pop_back();
            for (const std::string part : {"year", "month", "day", "hour", "minute", "second"}) {
                if (name == part || name == part.substr(0, 3)) parts[part] = &column;
            }
        }
        if (has_clock(false) || !parts.contains("hour") || !parts.contains("minute") ||
            !contents_[parts["minute"]->place].within({0, 60}) ||
            std::ranges::any_of(contents_[parts["hour"]->place].numbers,
                                [](double hour) { return hour != std::floor(hour); }))
            return;
        for (const auto& [part, column] : parts) {
            column->role = Use::part;
            column->unit = part;
        }
    }

    /// A clock that shows no seconds is too coarse beside elapsed time.
    [[nodiscard]] bool shows_seconds() const {
        return std::ranges::any_of(layout_->columns, [&](const LogColumn& column) {
            const std::string& cell = contents_[column.place].cells.front();
            return column.role == Use::stamp &&
                   (std::ranges::count(cell, ':') > 1 || cell.find(':') == std::string::npos) &&
                   parse_time_stamp(cell).value_or(TimeStamp{}).seconds;
        });
    }

    /// Milliseconds complete a clock that lacks them, or else they run on by themselves.
    void settle_fraction(LogColumn& column) {
        if (column.role != Use::fraction) return;
        column.unit = lower_case(column.name).starts_with('m') ? "ms" : "s";
        if (!has_clock(false)) {
            column.role = timed() || column.unit == "s" ? Use::other : Use::elapsed;
        } else if (has_clock(true) ||
                   !contents_[column.place].within({0, column.unit == "s" ? 1 : 999.999})) {
            column.role = Use::other;
        }
    }

    void take_as_time(const std::string& name) {
        const auto chosen = std::ranges::find_if(layout_->columns, [&](const LogColumn& column) {
            return column.heading == name || name_key(column.name) == name_key(name);
        });
        if (chosen == layout_->columns.end())
            throw InputError("--time: there is no column " + in_quotes(name) + " " +
                             suggest(name, names_of(layout_->columns)));
        const bool clock = chosen->role == Use::stamp;
        for (LogColumn& column : layout_->columns) {
            const bool date = clock && column.role == Use::stamp &&
                              contents_[column.place].cells.front().find(':') == std::string::npos;
            if (column.role != Use::value && !date && &column != &*chosen) column.role = Use::other;
        }
        if (!clock && chosen->role != Use::serial_date) chosen->role = Use::elapsed;
    }

    /// By a less plain name, by its unit, or as the first column where it has no heading.
    void look_for_time() {
        for (LogColumn& column : layout_->columns) {
            const Contents& contents = contents_[column.place];
            if (column.role != Use::value || !contents.never_falls()) continue;
            const bool in_time = seconds_in(column.unit).has_value();
            const bool by_name = time_named(column.name) && (in_time || column.unit.empty());
            const bool rises = layout_->columns.size() > 1 &&
                               contents.each_step([](double a, double b) { return b > a; });
            if (!by_name && !(rises && (in_time || (column.place == 0 && column.heading.empty() &&
                                                    column.unit.empty()))))
                continue;
            column.role = Use::elapsed;
            return;
        }
    }

    void settle_dates() {
        const bool clock = shows_seconds();
        const bool elapsed = layout_->with(Use::elapsed) != nullptr;
        const LogColumn* serial = layout_->with(Use::serial_date);
        const bool whole_days =
            serial != nullptr &&
            std::ranges::all_of(contents_[serial->place].numbers,
                                [](double day) { return day == std::floor(day); });
        for (LogColumn& column : layout_->columns) {
            if (column.role == Use::stamp && !clock &&
                (elapsed || layout_->with(Use::part) != nullptr))
                column.role = Use::other;
            if (column.role == Use::elapsed && whole_days && column.unit.empty() &&
                contents_[column.place].within({0, 1}))
                column.role = Use::serial_date;
        }
    }

    /// A mean over several sensors' rows would be no sensor's.
    void refuse_turns() const {
        for (const LogColumn& column : layout_->columns) {
            const Contents& contents = contents_[column.place];
            const bool labels =
                named(column, {"channel", "chan", "ch", "sensor", "tag"}) ||
                (column.role == Use::other && contents.count(CellKind::text) > 0 &&
                 std::ranges::count(layout_->columns, Use::value, &LogColumn::role) < 3);
            if (labels && contents.takes_turns())
                throw InputError(fmt::format(
                    "its rows take turns, as {} and {}: give each channel a column of its own",
                    in_quotes(contents.cells[0]), in_quotes(contents.cells[1])));
        }
    }

    LogLayout* layout_;
    std::vector<Contents> contents_;
};

}  // namespace

void give_roles(std::span<const CsvRecord> data, const TableOptions& options, LogLayout& layout) {
    for (LogColumn& column : layout.columns) {
        if (column.heading.empty())
            column.name = fmt::format("(unnamed column {})", column.place + 1);
        for (const auto& [name, unit] : options.units) {
            if (name_key(name) == name_key(column.name) || name == column.heading)
                column.unit = unit;
        }
    }
    Casting(data, layout).settle(options);
    for (LogColumn& column : layout.columns) {
        if (column.heading.empty()) column.heading = column.name;
    }
}

}  // namespace dewline

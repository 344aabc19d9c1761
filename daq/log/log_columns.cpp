#include <algorithm>
#include <ranges>
#include <set>

#include <fmt/core.h>

#include "daq/log/log_layout.hpp"
#include "daq/table/table.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

using Use = LogColumn::Role;

constexpr std::size_t most_heading_rows = 40;

bool among(std::string_view text, std::initializer_list<std::string_view> words) {
    return std::ranges::count(words, lower_case(text)) > 0;
}

bool is_unit(std::string_view text) {
    if (text.starts_with('[') || text.starts_with('(')) return true;
    try {
        return !text.empty() && !is_digit(text[0]) && !parse_unit(text).symbol.empty();
    } catch (const InputError&) {
        return false;
    }
}

bool is_statistic(std::string_view text) {
    return among(text, {"avg", "ave", "tot", "smp", "min", "max", "std", "meas", "inst"});
}

bool is_units_row(const CsvRecord& row) {
    return among(row.cells.front(),
                 {"unit", "units", "unit:", "units:", "y_unit_label", "einheit", "単位"});
}

std::string cell_at(const CsvRecord* row, std::size_t place) {
    return row != nullptr && place < row->cells.size() ? row->cells[place] : "";
}

/// Where blanks part the columns, they also part a unit from its name.
CsvRecord rejoined(CsvRecord row) {
    std::vector<std::string> cells;
    for (std::string& cell : row.cells) {
        const bool unit = cell.starts_with('[') || cell.starts_with('(');
        if (unit && !cells.empty() && !is_unit(cells.back().substr(0, 1) + "?")) {
            cells.back() += " " + cell;
        } else {
            cells.push_back(std::move(cell));
        }
    }
    return {row.line, cells};
}

/// How well a row names the columns: by its different cells, of which units and the like count
/// less.
double naming_score(const CsvRecord& row, std::size_t width) {
    if (row.cells.size() < width || is_units_row(row) || row.cells.front() == "TOA5") return 0;
    std::set<std::string> seen;
    double score = 0;
    for (std::size_t place = 0; place < width; ++place) {
        const std::string& cell = row.cells[place];
        if (cell.empty() || !seen.insert(cell).second) continue;
        const CellKind kind = kind_of_cell(cell);
        if (kind == CellKind::time || is_statistic(cell)) continue;
        const bool fraction =
            kind == CellKind::number && cell.find_first_of(".,") != std::string::npos;
        if (!fraction) score += is_unit(cell) || kind == CellKind::number ? 0.7 : 1;
    }
    return score;
}

/// A row that says so, or else one under the names that has mostly units.
const CsvRecord* find_units(std::span<const CsvRecord> above, const CsvRecord* names) {
    const CsvRecord* found = nullptr;
    std::ptrdiff_t most = 0;
    for (const CsvRecord& row : above) {
        if (is_units_row(row)) return &row;
        if (names == nullptr || &row <= names) continue;
        const auto units = std::ranges::count_if(row.cells, [](const std::string& cell) {
            return is_unit(cell) && !is_statistic(cell);
        });
        if (units > most) found = &row;
        most = std::max(most, units);
    }
    return found;
}

Use role_by_name(const LogColumn& column) {
    const std::string name = lower_case(column.name);
    const bool in_time =
        column.unit.empty() || among(column.unit, {"s", "sec", "ms", "min", "h", "hr"});
    if (column.name == "t"
            ? in_time
            : among(name, {"time", "x_value", "timestamp", "time stamp", "elapsed", "elapsed time",
                           "relative time", "seconds", "secs", "sec", "time_s", "t_s", "epoch",
                           "unix time", "zeit", "temps", "tiempo", "時間", "時刻"}))
        return Use::elapsed;
    if (among(name, {"ms", "msec", "millisecond", "milliseconds"})) return Use::milliseconds;
    const bool counts =
        among(name, {"scan", "scan number", "sweep", "sweep #", "record", "no", "no.", "nr", "nr.",
                     "#", "index", "sample", "row", "number", "番号"});
    const bool remarks = name.starts_with("alarm") ||
                         among(name, {"comment", "comments", "message", "note", "notes"});
    return counts || remarks ? Use::other : Use::value;
}

Use role_of(const LogColumn& column, std::span<const CsvRecord> data) {
    std::array<std::size_t, 5> kinds{};
    for (const CsvRecord& row : data)
        ++kinds.at(static_cast<std::size_t>(kind_of_cell(cell_at(&row, column.place))));
    const auto count = [&](CellKind kind) { return kinds.at(static_cast<std::size_t>(kind)); };
    if (count(CellKind::time) > count(CellKind::number)) return Use::stamp;
    if (count(CellKind::text) > 0 && count(CellKind::number) == 0) return Use::other;
    if (column.heading.empty() && count(CellKind::empty) == data.size()) return Use::other;
    return role_by_name(column);
}

/// The steps of the first column, if all of them are upward.
std::vector<double> rises(std::span<const CsvRecord> data) {
    std::vector<double> steps;
    std::optional<double> last;
    for (const CsvRecord& row : data) {
        const std::optional<double> value = parse_number(replace_all(row.cells.front(), ",", "."));
        if (!value || (last && *value <= *last)) return {};
        if (last) steps.push_back(*value - *last);
        last = value;
    }
    return steps;
}

/// A first column in a language that is not listed above.
void judge_first_column(std::vector<LogColumn>& columns, std::span<const CsvRecord> data) {
    LogColumn& first = columns.front();
    const std::vector<double> steps = rises(data);
    if (first.role != Use::value || columns.size() < 2 || steps.empty()) return;
    const bool timed = std::ranges::any_of(columns, [](const LogColumn& column) {
        return column.role == Use::stamp || column.role == Use::elapsed;
    });
    if (timed && steps.size() > 1 &&
        std::ranges::all_of(steps, [](double step) { return step == 1; }))
        first.role = Use::other;
    if (!timed && (first.heading.empty() || among(first.unit, {"s", "sec", "ms", "min", "h"})))
        first.role = Use::elapsed;
}

const CsvRecord* find_names(const std::vector<CsvRecord>& rows, std::size_t width) {
    const CsvRecord* names = nullptr;
    double best = 0;
    for (const CsvRecord& row : std::views::reverse(rows)) {
        // Of two rows that are nearly as good, the nearer names the columns.
        if (const double score = naming_score(row, width); score > best + 0.35) {
            names = &row;
            best = score;
        }
    }
    return names;
}

void name_the_unnamed(LogLayout& layout) {
    for (LogColumn& column : layout.columns) {
        if (column.heading.empty())
            column.name = column.heading = fmt::format("(unnamed column {})", column.place + 1);
    }
}

}  // namespace

void describe_columns(std::span<const CsvRecord> above, std::span<const CsvRecord> data,
                      LogLayout& layout) {
    std::vector<CsvRecord> rows;
    for (const CsvRecord& row : above.last(std::min(above.size(), most_heading_rows)))
        rows.push_back(layout.separator == ' ' ? rejoined(row) : row);
    // Remarks at the end of a row need no heading.
    std::size_t width = 1;
    std::size_t widest = 1;
    for (const CsvRecord& row : data) {
        widest = std::max(widest, row.cells.size());
        for (std::size_t place = width; place < row.cells.size(); ++place) {
            if (kind_of_cell(row.cells[place]) == CellKind::number) width = place + 1;
        }
    }
    const CsvRecord* names = find_names(rows, width);
    const CsvRecord* units = find_units(rows, names);
    if (names != nullptr) {
        layout.heading_line = names->line;
        layout.headings = names->cells;
    }

    // LabVIEW puts each unit under its channel's X_Value, where every channel has one.
    const bool paired = std::ranges::count(layout.headings, "X_Value") > 1;
    for (std::size_t place = 0; place < std::max(widest, layout.headings.size()); ++place) {
        LogColumn column{.heading = cell_at(names, place), .place = place};
        const Table::Column parts = split_heading(column.heading);
        const bool own =
            !parts.name.empty() && (column.heading.ends_with(']') || is_unit(parts.unit));
        column.name = own ? parts.name : column.heading;
        const bool labels =
            units != nullptr && is_units_row(*units) && (place == 0 || (paired && place % 2 == 0));
        const std::string below = labels ? "" : cell_at(units, place);
        const Table::Column bracketed = split_heading(below);
        column.unit = bracketed.name.empty() ? bracketed.unit : below;
        if (own && column.unit.empty()) column.unit = parts.unit;
        column.role = role_of(column, data);
        layout.columns.push_back(column);
    }
    judge_first_column(layout.columns, data);
    name_the_unnamed(layout);
}

}  // namespace dewline

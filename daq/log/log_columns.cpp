#include <algorithm>
#include <ranges>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "daq/log/log_heading.hpp"
#include "daq/log/log_layout.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_heading_rows = 40;

bool among(std::string_view text, std::initializer_list<std::string_view> words) {
    return std::ranges::count(words, lower_case(text)) > 0;
}

bool is_unit(std::string_view text) {
    return (text.size() > 2 && seconds_in(text)) || text.starts_with('[') ||
           text.starts_with('(') || is_unit_symbol(usual_spelling(std::string(text)));
}

bool is_statistic(std::string_view text) {
    return among(text, {"avg", "ave", "tot", "smp", "min", "max", "std", "meas", "inst"});
}

bool is_units_row(const CsvRecord& row) {
    return among(row.cells.front(),
                 {"unit", "units", "unit:", "units:", "y_unit_label", "einheit", "単位"});
}

/// Where blanks part the columns, they also part a unit from its name.
CsvRecord rejoined(CsvRecord row) {
    std::vector<std::string> cells;
    for (std::string& cell : row.cells) {
        const bool unit = cell.starts_with('[') || cell.starts_with('(');
        if (unit && !cells.empty() && !is_unit(cells.back().substr(0, 1) + "?")) {
            cells.back() += " " + cell;
        } else {
            if (cell.size() > 1 && cell.ends_with(',')) cell.pop_back();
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

const CsvRecord* find_names(const std::vector<CsvRecord>& rows, std::size_t width) {
    const CsvRecord* names = nullptr;
    double best = 0;
    for (const CsvRecord& row : std::views::reverse(rows)) {
        // A row of data whose time is spoilt names nothing.
        if (std::ranges::any_of(row.cells.front(), is_digit) && &row != rows.data() && width > 1 &&
            std::ranges::count(row.cells, CellKind::number, kind_of_cell) + 1 ==
                std::ssize(row.cells))
            continue;
        // Of two rows that are nearly as good, the nearer names the columns.
        if (const double score = naming_score(row, width); score > best + 0.35) {
            names = &row;
            best = score;
        }
    }
    return names;
}

/// The row as another separator parts it, if that gives a cell for each column.
CsvRecord parted_anew(const CsvRecord& row, char separator, std::size_t width) {
    if (row.cells.size() >= width) return row;
    const std::string text = replace_all(join(row.cells, std::string(1, separator)), "\"", "'");
    for (const char other : {'\t', ';', ',', '|', ' '}) {
        if (static_cast<std::size_t>(std::ranges::count(text, other)) >= CsvReader::most_columns)
            continue;
        std::optional<CsvRecord> tried = CsvReader(text, other, {}, row.line).next();
        if (tried && other == ' ') tried = rejoined(*tried);
        if (tried && tried->cells.size() == width) return *tried;
    }
    return row;
}

/// Up to its last number: remarks at the end of a row need no heading.
std::size_t width_of_numbers(std::span<const CsvRecord> data) {
    std::size_t width = 1;
    for (const CsvRecord& row : data) {
        for (std::size_t place = width; place < row.cells.size(); ++place) {
            if (kind_of_cell(row.cells[place]) == CellKind::number) width = place + 1;
        }
    }
    return width;
}

/// For each column, the word that nearly every row has there, or nothing. Two more follow.
std::vector<std::string> constant_words(std::span<const CsvRecord> data, std::size_t width) {
    std::vector<std::string> words(width + 2);
    for (std::size_t place = 0; place < width && data.size() > 1; ++place) {
        const std::string& cell = cell_of(data.front(), place);
        const auto same = std::ranges::count(
            data, cell, [&](const CsvRecord& row) { return cell_of(row, place); });
        if (kind_of_cell(cell) == CellKind::text && 4 * same > 3 * std::ssize(data))
            words[place] = cell;
    }
    return words;
}

void name_as(LogColumn& column, std::string heading) {
    while (heading.ends_with(':') || heading.ends_with('=')) heading.pop_back();
    const Table::Column parts = name_and_unit(heading);
    column = {.heading = heading, .name = parts.name, .unit = parts.unit, .place = column.place};
}

/// For rows such as "probe_a,1101,Ohm", "Pot is at 50.0 C after 10 s" and "23.5C 10SECS 4RDNG#".
void name_from_words(std::span<const CsvRecord> data, LogLayout& layout) {
    const std::vector<std::string> words = constant_words(data, layout.columns.size());
    const auto kind = [&](std::size_t place) { return kind_of_cell(cell_of(data.front(), place)); };
    const bool words_follow = kind(0) == CellKind::number && !words[1].empty() &&
                              !words[data.front().cells.size() - 1].empty() &&
                              kind(2) != CellKind::text;
    std::vector<std::string> before;
    for (std::size_t place = 0; place < layout.columns.size(); ++place) {
        if (!words[place].empty()) before.push_back(words[place]);
        if (!words[place].empty() || kind(place) == CellKind::time) continue;
        LogColumn& column = layout.columns[place];
        name_as(column, join(std::exchange(before, {}), " "));
        if (!column.heading.empty()) layout.labels[place - 1] = words[place - 1];
        std::string after = words[place + 1];
        if (after.ends_with(',') || after.ends_with(';')) after.pop_back();
        // Where names come first, a lone word before the next number is its name.
        const bool names_next = !column.heading.empty() && kind(place + 2) == CellKind::number;
        if (is_unit(after) && !names_next && !after.starts_with('(') && !after.starts_with('[')) {
            column.unit = usual_spelling(after);
            ++place;
        } else if (words_follow && !after.empty()) {
            name_as(column, after);
            ++place;
        }
    }
}

/// A column of one unit belongs to the reading before it, or else to the one after.
void take_unit_column(std::span<const CsvRecord> data, LogLayout& layout) {
    for (const LogColumn& column : layout.columns) {
        if (!among(column.name, {"unit", "units"})) continue;
        const std::string& unit = cell_of(data.front(), column.place);
        const bool before =
            column.place > 0 &&
            kind_of_cell(cell_of(data.front(), column.place - 1)) == CellKind::number;
        const std::size_t owner = before ? column.place - 1 : column.place + 1;
        if (owner < layout.columns.size() && layout.columns[owner].unit.empty() &&
            is_unit_symbol(usual_spelling(unit)) &&
            std::ranges::all_of(
                data, [&](const CsvRecord& row) { return cell_of(row, column.place) == unit; }))
            layout.columns[owner].unit = usual_spelling(unit);
    }
}

/// Of the column at `place`, from the row of units.
std::string unit_below(const CsvRecord* units, std::size_t place, bool paired) {
    if (units == nullptr || (is_units_row(*units) && (place == 0 || (paired && place % 2 == 0))))
        return {};
    const Table::Column bracketed = split_heading(cell_of(*units, place));
    return usual_spelling(bracketed.name.empty() ? bracketed.unit : cell_of(*units, place));
}

/// The row that names the columns, or null, and how many columns there are at least.
std::pair<const CsvRecord*, std::size_t> choose_names(std::vector<CsvRecord>& rows,
                                                      std::span<const CsvRecord> data,
                                                      LogLayout& layout) {
    const std::size_t width = width_of_numbers(data);
    const auto cells = [](const CsvRecord& row) { return row.cells.size(); };
    std::size_t widest = std::ranges::max(data | std::views::transform(cells));
    const CsvRecord* names = find_names(rows, width);
    if (names == nullptr && !rows.empty() && rows.back().cells.size() == data.front().width &&
        width_of_numbers(data.first(1)) < width) {
        // Later rows outgrow the headings, which is an error when they are reached.
        widest = data.front().width;
        names = find_names(rows, widest);
    }
    if (names == nullptr) {
        for (CsvRecord& row : std::span(rows).last(std::min<std::size_t>(rows.size(), 2)))
            row = parted_anew(row, layout.separator, width);
        names = find_names(rows, width);
    }
    // Some rows may have notes beside the table.
    if (names == nullptr && data.size() > 4)
        names = find_names(rows, width_of_numbers(data.subspan(data.size() / 2)));
    if (names == nullptr && !rows.empty() && rows.back().cells.size() > 1 &&
        layout.separator != ' ' &&
        naming_score(rows.back(), rows.back().cells.size()) >
            0.8 * static_cast<double>(rows.back().cells.size()) &&
        2 * rows.back().cells.size() > width)
        layout.remark = fmt::format(
            "line {} looks like headings, but has {} cells where the rows have {}, so the columns "
            "may be "
            "wrong: a comma within a number or a time needs quotes",
            rows.back().line, rows.back().cells.size(), width);
    return {names, widest};
}

}  // namespace

void describe_columns(std::span<const CsvRecord> above, std::span<const CsvRecord> data,
                      LogLayout& layout) {
    std::vector<CsvRecord> rows;
    for (const CsvRecord& row : above.last(std::min(above.size(), most_heading_rows)))
        rows.push_back(layout.separator == ' ' ? rejoined(row) : row);
    const auto [names, widest] = choose_names(rows, data, layout);
    const CsvRecord* units = find_units(rows, names);
    if (names != nullptr) {
        layout.heading_line = names->line;
        layout.headings = names->cells;
    }

    // LabVIEW puts each unit under its channel's X_Value, where every channel has one.
    const bool paired = std::ranges::count(layout.headings, "X_Value") > 1;
    for (std::size_t place = 0; place < std::max(widest, layout.headings.size()); ++place) {
        const std::string heading = names != nullptr ? cell_of(*names, place) : "";
        const Table::Column parts = name_and_unit(heading);
        const std::string below = unit_below(units, place, paired);
        layout.columns.push_back({.heading = heading,
                                  .name = parts.name,
                                  .unit = below.empty() ? parts.unit : below,
                                  .place = place});
    }
    if (names == nullptr) name_from_words(data, layout);
    take_unit_column(data, layout);
}

}  // namespace dewline

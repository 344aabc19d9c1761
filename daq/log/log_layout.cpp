#include "daq/log/log_layout.hpp"

#include <algorithm>
#include <map>
#include <ranges>

#include <fmt/core.h>

#include "daq/log/log_heading.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_sampled = 1000;
constexpr std::size_t most_preamble = 300;

/// The start of a file, split by one separator.
struct Sampled {
    char separator = ',';
    std::vector<CsvRecord> records;
    /// For each record, what it starts with if it may be data.
    std::vector<std::optional<CellKind>> leads;
    /// For each kind of first cell, how many numbers and times there are in such rows of data.
    std::map<CellKind, double> weight;
    std::map<std::size_t, std::string> cell_units;

    [[nodiscard]] CellKind lead() const {
        return std::ranges::max_element(weight, {}, [](const auto& entry) { return entry.second; })
            ->first;
    }
    [[nodiscard]] double score() const { return weight.empty() ? 0 : weight.at(lead()); }
};

/// With `wordy`, a row that is mostly words is data too if the row beside it has its shape.
void weigh(Sampled& found, bool wordy) {
    const std::vector<CsvRecord>& records = found.records;
    found.leads.assign(records.size(), std::nullopt);
    for (std::size_t i = 0; i < records.size(); ++i) {
        const std::vector<std::string>& cells = records[i].cells;
        const auto alike = [&](std::size_t other) {
            return wordy && other < records.size() && same_shape(cells, records[other].cells);
        };
        const bool repeats = alike(i - 1) || alike(i + 1);
        if (!repeats && !looks_like_data(cells)) continue;
        const CellKind lead = kind_of_cell(cells.front());
        found.leads[i] = lead;
        // A heading's "Samples 10 10" starts with a word, as data seldom does.
        const double trust = lead == CellKind::text ? 0.1 : 1;
        const double word = repeats ? 0 : -trust / 2;
        for (const std::string& cell : cells) {
            const CellKind kind = kind_of_cell(cell);
            if (kind != CellKind::empty)
                found.weight[lead] += kind == CellKind::text ? word : trust;
        }
    }
}

/// By two rows from the middle of the sample.
void find_cell_units(Sampled& found) {
    if (found.records.size() < 3 || found.separator == ' ' ||
        found.separator == CsvReader::printout)
        return;
    const CsvRecord& one = found.records[found.records.size() / 2];
    const CsvRecord& next = found.records[found.records.size() / 2 + 1];
    for (std::size_t place = 0; place < one.cells.size(); ++place) {
        const std::string unit = unit_after_number(one.cells[place]);
        if (!unit.empty() && unit == unit_after_number(cell_of(next, place)))
            found.cell_units[place] = unit;
    }
    for (CsvRecord& record : found.records) strip_units(found.cell_units, record);
}

Sampled sample(std::string_view head, char separator, bool wordy) {
    Sampled found{separator};
    CsvReader reader(head, separator, {});
    try {
        while (found.records.size() < most_sampled) {
            std::optional<CsvRecord> record = reader.next();
            if (!record) break;
            found.records.push_back(std::move(*record));
        }
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the separator may be wrong.
    }
    find_cell_units(found);
    weigh(found, wordy);
    return found;
}

/// A table that has been found, before its columns have roles.
struct Found {
    LogLayout layout;
    std::vector<CsvRecord> data;
    std::size_t above = 0;
};

/// Numbers above a table are told from it by the table's size, and by its headings being new.
bool supersedes(std::span<const CsvRecord> records, std::size_t first, std::size_t width) {
    const auto before = records.first(first);
    return std::ranges::any_of(
        before.last(std::min<std::size_t>(first, 3)), [&](const CsvRecord& row) {
            return row.cells.size() >= width && row.cells.front() != row.cells.back() &&
                   std::ranges::count(row.cells, CellKind::text, kind_of_cell) ==
                       std::ssize(row.cells) &&
                   std::ranges::count(before, row.cells.front(), [](const CsvRecord& other) {
                       return other.cells.front();
                   }) == 1;
        });
}

/// The table starts with the first run of rows of data that has one of the usual width. Where they
/// start with a word, as a heading's rows do, it is the longest run.
std::size_t first_row(const Sampled& sampled, CellKind lead) {
    const std::span records(sampled.records);
    std::map<std::size_t, std::size_t> widths;
    for (std::size_t i = 0; i < records.size(); ++i) {
        if (sampled.leads[i] == lead) widths[records[i].cells.size()] += records[i].cells.size();
    }
    const std::size_t usual =
        std::ranges::max_element(widths, {}, [](const auto& entry) { return entry.second; })->first;
    std::span<const CsvRecord> best;
    for (std::size_t first = 0; first < records.size(); ++first) {
        std::size_t end = first;
        while (end < records.size() && sampled.leads[end] == lead) ++end;
        const auto run = records.subspan(first, end - first);
        const bool fits = std::ranges::any_of(
            run, [&](const CsvRecord& row) { return row.cells.size() == usual; });
        const bool headless = !best.empty() && (best.data() == records.data() ||
                                                (best.data() - 1)->cells.size() < usual);
        if (fits && (best.empty() || (lead == CellKind::text && run.size() > best.size()) ||
                     (run.size() > (headless ? first : 4 * best.size()) &&
                      supersedes(records, first, usual))))
            best = run;
        first = end;
    }
    return static_cast<std::size_t>(best.data() - records.data());
}

/// The line just above the data without its #, if it is a comment.
std::optional<CsvRecord> comment_above(std::string_view head, const LogLayout& layout) {
    for (std::size_t line = 2; line < layout.first_line; ++line)
        head.remove_prefix(head.find('\n') + 1);
    if (layout.first_line < 2 || !head.starts_with('#')) return std::nullopt;
    try {
        return CsvReader(trim(head.substr(1, head.find('\n') - 1)), layout.separator, {},
                         layout.first_line - 1)
            .next();
    } catch (const InputError&) {
        return std::nullopt;
    }
}

std::optional<Found> lay_out(const Sampled& sampled, std::string_view head) {
    if (sampled.score() <= 0) return std::nullopt;
    LogLayout layout{.separator = sampled.separator, .lead = sampled.lead()};
    const std::span records(sampled.records);
    std::size_t first = first_row(sampled, layout.lead);
    layout.example = records[first].cells;
    layout.cell_units = sampled.cell_units;
    // Rows with no number at all, as when every sensor is still off, belong to it too.
    const auto blank = [&](const CsvRecord& record) {
        return layout.lead == CellKind::time && record.cells.size() > 1 &&
               kind_of_cell(record.cells.front()) == CellKind::time &&
               std::ranges::count(record.cells, CellKind::text, kind_of_cell) == 0;
    };
    while (first > 0 && blank(records[first - 1])) --first;
    layout.first_line = records[first].line;

    const auto passed = std::ranges::count(std::span(sampled.leads).first(first), layout.lead);
    if (passed > 0 && layout.lead == CellKind::time)
        layout.remark =
            fmt::format("{} rows with times stand above the table, and are not used", passed);

    Found found{.layout = layout, .above = first};
    for (std::size_t i = first; i < records.size(); ++i) {
        if (sampled.leads[i] == layout.lead) found.data.push_back(records[i]);
    }
    describe_columns(records.first(first), found.data, found.layout);
    const std::optional<CsvRecord> comment = comment_above(head, layout);
    if (found.layout.heading_line == 0 && comment) {
        describe_columns({&*comment, 1}, found.data, layout);
        if (layout.columns.size() == layout.headings.size()) found.layout = layout;
    }
    for (LogColumn& column : found.layout.columns) {
        if (sampled.cell_units.contains(column.place))
            column.unit = usual_spelling(sampled.cell_units.at(column.place));
    }
    // A first row whose time is spoilt is still within the table, where it is counted or refused.
    for (; first > 0 && found.layout.heading_line != 0 &&
           records[first - 1].line > found.layout.heading_line &&
           same_shape(std::span(records[first - 1].cells).subspan(1),
                      std::span(layout.example).subspan(1));
         --first)
        found.layout.first_line = records[first - 1].line;
    return found;
}

std::optional<Found> find_table(std::string_view head, bool wordy) {
    Sampled best;
    for (const char separator : {'\t', ';', '|', ','}) {
        Sampled tried = sample(head, separator, wordy);
        if (tried.score() > best.score()) best = std::move(tried);
    }
    std::optional<Found> found = lay_out(best, head);
    // Blanks are also within time stamps and headings, so they come last.
    if (!found || found->layout.columns.size() < 2 ||
        (best.separator == ',' && !wordy && best.cell_units.empty())) {
        const Sampled blanks = sample(head, ' ', wordy);
        if (blanks.score() > 1.01 * best.score()) return lay_out(blanks, head);
    }
    // One column with decimal commas splits in two under its one heading.
    if (found && best.separator == ',' && found->layout.columns.size() == 2 &&
        !time_named(found->layout.columns.front().name)) {
        std::optional<Found> whole = lay_out(sample(head, ';', wordy), head);
        if (whole && whole->layout.headings.size() == 1 &&
            (found->layout.heading_line == 0 ||
             found->layout.heading_line == whole->layout.heading_line) &&
            whole->layout.headings.front().find_first_of(",\t") == std::string::npos)
            return whole;
    }
    return found;
}

/// A logger's list of its channels is wordy too, but its data come after that, with headings.
bool is_better(const Found& wordy, const Found& plain) {
    if (wordy.data.back().line > plain.data.back().line)
        return wordy.data.size() > plain.data.size() ||
               (plain.layout.lead == CellKind::text &&
                wordy.layout.heading_line > plain.data.back().line);
    return plain.layout.heading_line == 0 && plain.data.size() < 10 &&
           wordy.data.size() > 4 * plain.data.size();
}

/// Words that differ only in their digits from row to row hold readings, as "23.5C" does.
bool hides_numbers(const Found& found) {
    const auto in_words = [&](std::size_t place) {
        return std::ranges::all_of(found.data,
                                   [&](const CsvRecord& row) {
                                       const std::string& cell = cell_of(row, place);
                                       return kind_of_cell(cell) == CellKind::text &&
                                              std::ranges::any_of(cell, is_digit);
                                   }) &&
               cell_of(found.data.front(), place) != cell_of(found.data.back(), place);
    };
    const bool printed = found.layout.heading_line == 0 ||
                         found.layout.example.front().find("->") != std::string::npos;
    return printed &&
           (std::ranges::count(found.layout.example, "->") > 0 ||
            std::ranges::any_of(std::views::iota(0UL, found.layout.example.size()), in_words));
}

/// Only if most of its lines have one shape, since any prose can be parted so.
std::optional<Found> find_printout(std::string_view head) {
    const Sampled sampled = sample(head, CsvReader::printout, true);
    std::optional<Found> found = lay_out(sampled, head);
    if (!found) return found;
    const auto alike =
        static_cast<std::size_t>(std::ranges::count_if(found->data, [&](const CsvRecord& row) {
            return same_shape(row.cells, found->layout.example);
        }));
    return alike > 2 && 2 * alike > sampled.records.size() ? found : std::nullopt;
}

/// For a file with no table, which may be because it cannot be split.
[[noreturn]] void refuse(std::string_view head, const std::string& file) {
    for (const char separator : {',', '\t', ';', '|'}) {
        CsvReader reader(head, separator, file);
        for (std::size_t count = 0; count < most_sampled && reader.next(); ++count) continue;
    }
    throw InputError({file, 1}, "there is no table of numbers in its first 1000 lines");
}

}  // namespace

const std::string& cell_of(const CsvRecord& record, std::size_t place) {
    static const std::string empty;
    return place < record.cells.size() ? record.cells[place] : empty;
}

void strip_units(const std::map<std::size_t, std::string>& units, CsvRecord& record) {
    for (const auto& [place, unit] : units) {
        const std::string& cell = cell_of(record, place);
        if (unit_after_number(cell) == unit)
            record.cells[place] = trim(cell.substr(0, cell.size() - unit.size()));
    }
}

const LogColumn* LogLayout::with(LogColumn::Role role) const {
    const auto found = std::ranges::find(columns, role, &LogColumn::role);
    return found != columns.end() ? &*found : nullptr;
}

LogLayout find_log_layout(std::string_view head, const std::string& file,
                          const TableOptions& options) {
    std::optional<Found> found = find_table(head, false);
    if (!found || found->data.size() < most_sampled / 2) {
        std::optional<Found> wordy = find_table(head, true);
        if (!found || (wordy && is_better(*wordy, *found))) found = std::move(wordy);
    }
    if (!found || hides_numbers(*found)) {
        if (std::optional<Found> printed = find_printout(head)) found = std::move(printed);
    }
    if (!found) refuse(head, file);
    const Origin origin{file, found->layout.first_line};
    if (found->above > most_preamble && found->data.size() < most_preamble / 10)
        throw InputError(origin,
                         "most of the file is above this, and is no table: take that part out");
    with_origin(origin, "the table", [&] { give_roles(found->data, options, found->layout); });
    return found->layout;
}

}  // namespace dewline

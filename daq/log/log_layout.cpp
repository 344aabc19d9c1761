#include "daq/log/log_layout.hpp"

#include <algorithm>
#include <map>

#include "reduction/text/error.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_sampled = 1000;

/// The start of a file, split by one separator.
struct Sampled {
    char separator = ',';
    std::vector<CsvRecord> records;
    /// For each kind of first cell, how many numbers and times there are in such rows of data.
    std::map<CellKind, double> weight;
    std::optional<InputError> trouble;

    [[nodiscard]] CellKind lead() const {
        return std::ranges::max_element(weight, {}, [](const auto& entry) { return entry.second; })
            ->first;
    }
    [[nodiscard]] double score() const { return weight.empty() ? 0 : weight.at(lead()); }
};

Sampled sample(std::string_view head, char separator, const std::string& file) {
    Sampled found{separator};
    CsvReader reader(head, separator, file);
    try {
        while (found.records.size() < most_sampled) {
            std::optional<CsvRecord> record = reader.next();
            if (!record) break;
            found.records.push_back(std::move(*record));
        }
    } catch (const InputError& error) {
        found.trouble = error;  // It may come only of trying the wrong separator.
    }
    for (const CsvRecord& record : found.records) {
        if (!looks_like_data(record.cells)) continue;
        const CellKind lead = kind_of_cell(record.cells.front());
        // A heading's "Samples 10 10" starts with a word, as data seldom does.
        const double trust = lead == CellKind::text ? 0.1 : 1;
        for (const std::string& cell : record.cells) {
            const CellKind kind = kind_of_cell(cell);
            if (kind != CellKind::empty)
                found.weight[lead] += kind == CellKind::text ? -trust / 2 : trust;
        }
    }
    return found;
}

std::optional<LogLayout> lay_out(const Sampled& sampled) {
    if (sampled.score() <= 0) return std::nullopt;
    LogLayout layout{.separator = sampled.separator, .lead = sampled.lead()};
    const std::span records(sampled.records);
    const auto is_data = [&](const CsvRecord& record) {
        return kind_of_cell(record.cells.front()) == layout.lead && looks_like_data(record.cells);
    };
    std::map<std::size_t, std::size_t> widths;
    for (const CsvRecord& record : records) {
        if (is_data(record)) widths[record.cells.size()] += record.cells.size();
    }
    const std::size_t usual =
        std::ranges::max_element(widths, {}, [](const auto& entry) { return entry.second; })->first;

    // The table starts with the first run of such rows that has one of the usual width. Where they
    // start with a word, as a heading's rows do, it is the longest run.
    std::span<const CsvRecord> best;
    for (std::size_t first = 0; first < records.size(); ++first) {
        std::size_t end = first;
        while (end < records.size() && is_data(records[end])) ++end;
        const auto run = records.subspan(first, end - first);
        const bool fits = std::ranges::any_of(
            run, [&](const CsvRecord& row) { return row.cells.size() == usual; });
        if (fits && (best.empty() || (layout.lead == CellKind::text && run.size() > best.size())))
            best = run;
        first = end;
    }
    // Rows with no number at all, as when every sensor is still off, belong to it too.
    auto first = static_cast<std::size_t>(best.data() - records.data());
    const auto blank = [&](const CsvRecord& record) {
        return layout.lead == CellKind::time && record.cells.size() > 1 &&
               kind_of_cell(record.cells.front()) == CellKind::time &&
               std::ranges::count(record.cells, CellKind::text, kind_of_cell) == 0;
    };
    while (first > 0 && blank(records[first - 1])) --first;

    layout.first_line = records[first].line;
    std::vector<CsvRecord> data;
    std::ranges::copy_if(records.subspan(first), std::back_inserter(data), is_data);
    describe_columns(records.first(first), data, layout);
    return layout;
}

}  // namespace

LogLayout find_log_layout(std::string_view head, const std::string& file) {
    Sampled best;
    for (const char separator : {'\t', ';', '|', ','}) {
        Sampled tried = sample(head, separator, file);
        if (tried.score() > best.score() || (best.score() <= 0 && tried.trouble))
            best = std::move(tried);
    }
    std::optional<LogLayout> layout = lay_out(best);
    // Blanks are also within time stamps and headings, so they come last.
    if (!layout || layout->columns.size() < 2 || best.separator == ',') {
        const Sampled blanks = sample(head, ' ', file);
        if (blanks.score() > 1.01 * best.score()) return lay_out(blanks).value_or(LogLayout{});
    }
    // One column with decimal commas splits in two under its one heading.
    if (layout && best.separator == ',' && layout->columns.size() == 2 &&
        layout->heading_line == 0) {
        const std::optional<LogLayout> whole = lay_out(sample(head, ';', file));
        if (whole && whole->heading_line != 0 &&
            whole->headings.front().find(',') == std::string::npos)
            return *whole;
    }
    if (!layout && best.trouble) throw InputError(*best.trouble);
    if (!layout)
        throw InputError({file, 1}, "there is no table of numbers in its first 1000 lines");
    return *layout;
}

}  // namespace dewline

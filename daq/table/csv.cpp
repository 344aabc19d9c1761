#include "daq/table/csv.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "daq/table/printout.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {

namespace {

/// "# text" and "#75,80" are comments. A spreadsheet's "#DIV/0!" and "#####" are cells.
bool starts_with_comment(std::string_view text) {
    return text.size() > 1 && text[0] == '#' &&
           (text[1] == ' ' || text[1] == '\n' || is_digit(text[1]) ||
            (text[1] >= 'a' && text[1] <= 'z'));
}

}  // namespace

CsvReader::CsvReader(std::string_view text, char separator, std::string file,
                     std::size_t first_line)
    : rest_(text), separator_(separator), file_(std::move(file)), line_(first_line) {}

std::optional<CsvRecord> CsvReader::next() {
    while (!rest_.empty()) {
        CsvRecord record{.line = line_};
        if (starts_with_comment(rest_))
            rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
        take_cells(record);
        ++line_;
        record.width = record.cells.size();
        while (!record.cells.empty() && record.cells.back().empty()) record.cells.pop_back();
        if (!record.cells.empty()) return record;
    }
    return std::nullopt;
}

void CsvReader::take_cells(CsvRecord& record) {
    if (separator_ == printout) {
        const std::string_view line = rest_.substr(0, rest_.find('\n'));
        record.cells = printout_cells(line, most_columns);
        rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
        return;
    }
    for (bool more = true; more;) {
        if (record.cells.size() == most_columns)
            throw InputError({file_, line_}, fmt::format("more than {} columns", most_columns));
        record.cells.push_back(take_cell());
        more = rest_.starts_with(separator_);
        if (!rest_.empty()) rest_.remove_prefix(1);
    }
}

void CsvReader::skip_blanks() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
}

std::string CsvReader::take_cell() {
    skip_blanks();
    std::string cell = rest_.starts_with('"') ? take_quoted() : "";
    const auto* end =
        std::ranges::find_if(rest_, [&](char c) { return c == separator_ || c == '\n'; });
    cell.append(rest_.begin(), end);
    rest_ = {end, rest_.end()};
    if (cell.find_first_of("\xC2\xE2") == std::string::npos) return std::string(trim(cell));
    cell = replace_all(replace_all(std::move(cell), "\u00a0", " "), "\u202f", " ");
    return std::string(trim(replace_all(std::move(cell), "\u200b", "")));
}

std::string CsvReader::take_quoted() {
    std::string cell;
    while (rest_.starts_with('"')) {
        const std::size_t close = rest_.find('"', 1);
        if (close == std::string_view::npos)
            throw InputError({file_, line_}, "a quote is never closed");
        cell += rest_.substr(1, close - 1);
        rest_.remove_prefix(close + 1);
        if (rest_.starts_with('"')) cell += '"';
    }
    line_ += static_cast<std::size_t>(std::ranges::count(cell, '\n'));
    return cell;
}

}  // namespace dewline

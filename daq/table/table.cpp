#include "daq/table/table.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "daq/file/text_file.hpp"
#include "daq/table/old_workbook.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_title_rows = 100;

bool starts_with_number(std::string_view cell) {
    const std::size_t first = cell.find_first_not_of("+-−.,");
    return first != std::string_view::npos && is_digit(cell[first]) && !cell.starts_with("1/");
}

/// From a row of units under the headings. Where a heading has its own, the row may only agree.
void take_units(const std::vector<std::string>& cells, const Origin& origin,
                std::vector<Table::Column>& columns) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const Table::Column bracketed = split_heading(cells[i]);
        const std::string unit = bracketed.name.empty() ? bracketed.unit : cells[i];
        if (columns[i].unit.empty()) columns[i].unit = unit;
        if (!unit.empty() && unit != "-" && unit != columns[i].unit) {
            throw InputError(origin,
                             fmt::format("column {}: {} is neither a number nor the heading's unit",
                                         in_quotes(columns[i].name), in_quotes(unit)));
        }
    }
}

struct Headings {
    char separator = ',';
    std::size_t line = 0;
    std::size_t matches = 0;
};

/// The comma comes last but one, so that a lone column can have decimal commas.
Headings find_headings(std::string_view text, const std::string& file,
                       const std::vector<std::string>& expected) {
    std::set<std::string> keys;
    for (const std::string& name : expected) keys.insert(name_key(name));
    Headings best;
    std::optional<InputError> trouble;
    for (const char separator : {';', '\t', '|', ',', ' '}) {
        CsvReader reader(text, separator, file);
        try {
            for (std::size_t row = 0; row < most_title_rows; ++row) {
                const std::optional<CsvRecord> record = reader.next();
                if (!record) break;
                const auto matches = static_cast<std::size_t>(
                    std::ranges::count_if(record->cells, [&](const std::string& cell) {
                        const Table::Column column = split_heading(cell);
                        return keys.contains(name_key(column.name)) &&
                               column.unit.find_first_of(",;\t|[") == std::string::npos;
                    }));
                if (matches > best.matches) best = {separator, record->line, matches};
            }
        } catch (const InputError& error) {
            trouble = error;  // It may come only of trying the wrong separator.
        }
    }
    if (best.matches > 0) return best;
    if (trouble) throw InputError(*trouble);
    throw InputError({file, 1}, "no row of headings: expected columns such as " + one_of(expected));
}

}  // namespace

Table::Table(std::string_view text, std::string file, const std::vector<std::string>& expected,
             const TableOptions& options)
    : file_(std::move(file)), mark_(options.decimal) {
    const Headings headings = find_headings(text, file_, expected);
    separator_ = headings.separator;
    heading_line_ = headings.line;
    CsvReader reader(text, separator_, file_);
    while (const std::optional<CsvRecord> record = reader.next()) {
        if (record->line != heading_line_) continue;
        for (const std::string& cell : record->cells) {
            const Column column = split_heading(cell);
            // Where blanks separate the columns, they also part a unit from its name.
            if (separator_ == ' ' && column.name.empty() && !columns_.empty()) {
                columns_.back().unit = column.unit;
            } else {
                columns_.push_back(column);
            }
        }
        break;
    }
    read_rows(reader);
    for (const auto& [name, unit] : options.units) {
        const std::optional<std::size_t> column = find(name);
        if (!column)
            throw InputError(heading_origin(), "--unit: there is no column " + in_quotes(name) +
                                                   " " + suggest(name, names_of(columns_)));
        columns_[*column].unit = unit;
    }
}

Table Table::read(const std::filesystem::path& path, const std::vector<std::string>& expected,
                  const TableOptions& options) {
    const std::vector<SheetText> sheets = table_texts(path, options);
    const auto matches = [&](const SheetText& sheet) -> std::size_t {
        try {
            return find_headings(sheet.text, path, expected).matches;
        } catch (const InputError&) {
            return 0;
        }
    };
    const SheetText& sheet = *std::ranges::max_element(sheets, {}, matches);
    Table table(sheet.text,
                path.string() + (sheets.size() > 1 ? ", sheet " + in_quotes(sheet.name) : ""),
                expected, options);
    table.hides_percentages_ = sheet.hides_percentages;
    return table;
}

void Table::read_rows(CsvReader& reader) {
    bool units_may_follow = true;
    while (std::optional<CsvRecord> record = reader.next()) {
        const Origin origin{file_, record->line};
        std::vector<std::string>& cells = record->cells;
        if (cells.size() > columns_.size()) {
            throw InputError(
                origin, fmt::format("{} cells under {} headings{}", cells.size(), columns_.size(),
                                    separator_ == ','
                                        ? " (a decimal comma needs quotes, or ; between cells)"
                                        : ""));
        }
        if (std::exchange(units_may_follow, false) &&
            std::ranges::none_of(cells, starts_with_number)) {
            take_units(cells, origin, columns_);
            continue;
        }
        if (rows_.size() == most_rows)
            throw InputError(origin, fmt::format("more than {} rows", most_rows));
        for (const std::string& cell : cells) {
            // Only a cell that is all number is evidence: a date or a note is not.
            const bool number =
                cell.find_first_not_of("0123456789.,' +-eE%") == std::string::npos &&
                std::ranges::count(cell, '.') < 2 && std::ranges::count(cell, ',') < 2;
            if (!mark_ && number) mark_ = decimal_mark_shown(cell);
        }
        rows_.push_back(std::move(*record));
    }
    if (rows_.empty()) throw InputError(heading_origin(), "there are no rows under the headings");
}

std::optional<std::size_t> Table::find(std::string_view name) const {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (name_key(columns_[i].name) != name_key(name)) continue;
        if (found) throw InputError(heading_origin(), "two columns are named " + in_quotes(name));
        found = i;
    }
    return found;
}

double Table::quantity(const std::string& cell, const Unit& unit, const Unit& like) const {
    if (cell.empty()) throw InputError("the cell is empty");
    if (!starts_with_number(cell)) throw InputError(in_quotes(cell) + " is not a number");
    if (!mark_ && could_be_grouped(cell) &&
        (separator_ == ';' || cell.find(',') != std::string::npos)) {
        throw InputError(in_quotes(cell) +
                         " may have a decimal mark or a thousands separator: "
                         "give --decimal point or --decimal comma, or leave the separator out");
    }
    const DecimalMark mark = mark_.value_or(decimal_mark_shown(cell).value_or(DecimalMark::point));
    const std::string plain = plain_number(cell, mark);
    const std::optional<double> bare = parse_number(plain);
    const double value = bare ? unit.to_si(*bare) : parse_quantity(plain, like);
    if (!std::isfinite(value)) throw InputError(in_quotes(cell) + " is too large");
    return value;
}

std::vector<double> Table::quantities(std::size_t column, const Unit& like) const {
    const std::string subject = "column " + in_quotes(columns_[column].name);
    const Unit unit = with_origin(heading_origin(), subject, [&] {
        return columns_[column].unit.empty() ? Unit{} : parse_unit(columns_[column].unit, like);
    });
    std::vector<double> values;
    values.reserve(rows_.size());
    for (const CsvRecord& row : rows_) {
        try {
            values.push_back(
                quantity(column < row.cells.size() ? row.cells[column] : "", unit, like));
        } catch (const InputError& error) {
            throw InputError({file_, row.line}, subject + ": " + error.what());
        }
    }
    if (hides_percentages_ && unit.symbol == "%" && !values.empty() &&
        std::ranges::max(values) <= 0.01 && std::ranges::max(values) > 0)
        throw InputError(heading_origin(),
                         subject +
                             ": an .xls file does not show whether these are fractions or "
                             "percentages: save it as .xlsx or CSV");
    return values;
}

std::string Table::text(std::size_t row, std::size_t column) const {
    return column < rows_[row].cells.size() ? rows_[row].cells[column] : "";
}

Table Table::only(const std::vector<std::size_t>& rows) const {
    Table part = *this;
    part.rows_.clear();
    for (const std::size_t row : rows) part.rows_.push_back(rows_[row]);
    return part;
}

std::string name_key(std::string_view name) {
    return replace_all(replace_all(lower_case(name), " ", "_"), "-", "_");
}

Table::Column split_heading(std::string_view cell) {
    std::size_t open = cell.find_first_of("[(");
    if (open == std::string_view::npos || !(cell.ends_with(']') || cell.ends_with(')'))) {
        return {std::string(cell), ""};
    }
    int depth = 0;
    for (std::size_t i = open; i < cell.size(); ++i) {
        if ((cell[i] == '[' || cell[i] == '(') && depth++ == 0) open = i;
        if (cell[i] == ']' || cell[i] == ')') --depth;
    }
    return {std::string(trim(cell.substr(0, open))),
            std::string(trim(cell.substr(open + 1, cell.size() - open - 2)))};
}

std::vector<SheetText> table_texts(const std::filesystem::path& path, const TableOptions& options) {
    const std::string bytes = read_bytes(path, Table::most_bytes);
    if (is_workbook(bytes)) return read_workbook(bytes, path.string(), options.sheet);
    if (is_old_workbook(bytes)) return read_old_workbook(path, options.sheet);
    return {{"", decode_text(bytes, path.string(), options.encoding)}};
}

}  // namespace dewline

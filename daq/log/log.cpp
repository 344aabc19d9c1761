#include "daq/log/log.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "daq/log/date_survey.hpp"
#include "daq/table/table.hpp"
#include "reduction/text/names.hpp"

namespace dewline {
namespace {

double number_in(const std::string& cell, DecimalMark mark) {
    std::optional<double> value = mark == DecimalMark::point ? parse_number(cell) : std::nullopt;
    if (!value && kind_of_cell(cell) == CellKind::number) {
        std::string plain = plain_number(cell, mark);
        if (plain.ends_with('%')) plain.pop_back();
        value = parse_number(trim(plain));
    }
    if (value) return *value;
    // Loggers have many words for a missing reading, but none of them has digits.
    const auto holds = [&](std::string_view digit) {
        return cell.find(digit) != std::string::npos;
    };
    constexpr std::array full_width{"０", "１", "２", "３", "４", "５", "６", "７", "８", "９"};
    if (kind_of_cell(cell) == CellKind::no_reading ||
        (std::ranges::none_of(cell, is_digit) && std::ranges::none_of(full_width, holds)))
        return unknown;
    throw InputError(in_quotes(cell) + " is not a number");
}

}  // namespace

Log::Log(std::filesystem::path path, TableOptions options)
    : path_(std::move(path)),
      options_(std::move(options)),
      records_(std::make_unique<RecordStream>(path_, options_)),
      layout_(find_log_layout(records_->head(), file(), options_)) {
    for (const LogColumn& column : layout_.columns) {
        if (column.role == LogColumn::Role::value) channels_.push_back(column);
    }
    if (channels_.empty())
        throw InputError({file(), layout_.first_line}, "it has no column of values");
    for (const auto& [name, unit] : options_.units) {
        if (const std::optional<std::size_t> channel = find(name)) channels_[*channel].unit = unit;
    }
    survey();
    rewind();
}

void Log::rewind() {
    records_ = std::make_unique<RecordStream>(path_, options_);
    clock_ =
        std::make_unique<LogClock>(layout_, options_,
                                   [mark = options_.decimal.value_or(DecimalMark::point)](
                                       const std::string& cell) { return number_in(cell, mark); });
    codes_.clear();
    for (const LogColumn& channel : channels_) codes_.emplace_back(channel.unit, options_);
    row_ = {.values = std::vector<double>(channels_.size())};
    rows_ = width_ = skipped_ = first_skipped_ = 0;
    change_of_width_.clear();
}

/// Takes the decimal mark if the row shows it, and keeps a number whose value depends on that.
void Log::survey_numbers(const CsvRecord& record, std::string& doubtful_number) {
    for (const LogColumn& column : layout_.columns) {
        const std::string& cell = cell_of(record, column.place);
        if (options_.decimal || column.role == LogColumn::Role::other ||
            kind_of_cell(cell) != CellKind::number)
            continue;
        options_.decimal = decimal_mark_shown(cell);
        if (could_be_grouped(cell) &&
            (layout_.separator == ';' || cell.find(',') != std::string::npos))
            doubtful_number = cell;
    }
}

/// Reads on until the file has shown its decimal mark and the order of its dates, if it needs to.
void Log::survey() {
    const auto dated = std::ranges::find_if(layout_.columns, [&](const LogColumn& column) {
        return column.role == LogColumn::Role::stamp && column.place < layout_.example.size() &&
               parse_time_stamp(layout_.example[column.place]).value_or(TimeStamp{}).date;
    });
    const bool asks = !options_.dates && dated != layout_.columns.end();
    if (!options_.decimal && records_->encoding() == "TDMS") options_.decimal = DecimalMark::point;
    DateSurvey dates;
    std::string doubtful_number;
    while (!options_.decimal || (asks && !dates.settled())) {
        const std::optional<CsvRecord> record = next_record();
        if (!record) break;
        if (asks) dates.add(cell_of(*record, dated->place));
        survey_numbers(*record, doubtful_number);
    }
    if (asks) options_.dates = dates.order();
    doubt_ = options_.interval ? "" : dates.doubt();
    assumption_ = dates.assumption();
    if (!options_.decimal && !doubtful_number.empty()) {
        throw InputError({file(), layout_.first_line},
                         in_quotes(doubtful_number) +
                             " may have a decimal mark or a thousands separator: give --decimal "
                             "point or --decimal comma");
    }
}

std::optional<std::size_t> Log::find(std::string_view name) const {
    const double place = name.starts_with('#') ? parse_number(name.substr(1)).value_or(0) : 0;
    if (place >= 1 && place <= static_cast<double>(channels_.size()))
        return static_cast<std::size_t>(place) - 1;
    for (const auto member : {&LogColumn::heading, &LogColumn::name}) {
        std::vector<std::size_t> found;
        for (std::size_t i = 0; i < channels_.size(); ++i) {
            if (channels_[i].*member == name) found.insert(found.begin(), i);
            if (channels_[i].*member != name && name_key(channels_[i].*member) == name_key(name))
                found.push_back(i);
        }
        if (found.size() > 1 && channels_[found[0]].*member == channels_[found[1]].*member) {
            throw InputError({file(), layout_.heading_line},
                             fmt::format("two columns are named {}: call them #{} and #{}",
                                         in_quotes(name), found[1] + 1, found[0] + 1));
        }
        if (!found.empty()) return found.front();
    }
    // "Core" for "Core (avg) [V]".
    const auto is_stem = [&](const LogColumn& column) {
        return name_key(trim(column.heading.substr(0, column.heading.find_first_of("[(")))) ==
               name_key(name);
    };
    if (name.empty() || std::ranges::count_if(channels_, is_stem) != 1) return std::nullopt;
    return std::ranges::find_if(channels_, is_stem) - channels_.begin();
}

std::size_t Log::require(std::string_view name) const {
    if (const std::optional<std::size_t> channel = find(name)) return *channel;
    throw InputError({file(), layout_.heading_line}, "there is no column " + in_quotes(name) + " " +
                                                         suggest(name, names_of(channels_)));
}

Unit Log::unit_of(std::size_t channel, const Unit& like) const {
    const LogColumn& column = channels_[channel];
    const Origin origin{file(), layout_.heading_line};
    const std::string advice =
        fmt::format("give --unit \"{}={}\", or whichever is right", column.name, like.symbol);
    if (column.unit.empty() && !like.symbol.empty())
        throw InputError(origin, "column " + in_quotes(column.name) + " has no unit: " + advice);
    try {
        return parse_unit(column.unit, like);
    } catch (const InputError& error) {
        throw InputError(
            origin, fmt::format("column {}: {}: {}", in_quotes(column.name), error.what(), advice));
    }
}

void Log::require_times() const {
    if (!doubt_.empty()) throw InputError({file(), layout_.first_line}, doubt_);
    if (!clock_->has_times())
        throw InputError({file(), layout_.first_line},
                         "it has no column of times: name one with --time, or give the time from "
                         "row to row with --interval");
}

bool Log::is_data(const CsvRecord& record) const {
    const std::vector<std::string>& cells = record.cells;
    if (record.line < layout_.first_line || cells == layout_.headings) return false;
    for (const auto& [place, label] : layout_.labels) {
        if (cell_of(record, place) != label &&
            kind_of_cell(cell_of(record, place)) == CellKind::text)
            return false;
    }
    const CellKind lead = kind_of_cell(cells.front());
    if (lead == layout_.lead && (lead == CellKind::number || lead == CellKind::time)) return true;
    // A row that lacks only its time is still data, and is then an error that says so.
    if (lead != layout_.lead && lead != CellKind::empty && lead != CellKind::no_reading)
        return false;
    if (lead == CellKind::empty && std::ranges::count(cells, CellKind::text, kind_of_cell) == 0)
        return true;
    if (std::ranges::any_of(cells, is_summary_word) &&
        std::ranges::none_of(layout_.example, is_summary_word) &&
        std::ranges::count(cells, CellKind::time, kind_of_cell) == 0)
        return false;
    return looks_like_data(cells) || same_shape(cells, layout_.example);
}

std::optional<CsvRecord> Log::next_record() {
    while (std::optional<CsvRecord> record = records_->next(layout_.separator)) {
        strip_units(layout_.cell_units, *record);
        if (is_data(*record)) return record;
        pass_over(*record);
    }
    return std::nullopt;
}

void Log::skip(std::size_t line) {
    if (skipped_++ == 0) first_skipped_ = line;
}

void Log::pass_over(const CsvRecord& record) {
    if (clock_) clock_->read_heading(record);
    if (record.line < layout_.first_line || record.cells == layout_.headings) return;
    const std::string& key = record.cells.front();
    if (!key.empty() && !layout_.headings.empty() && key == layout_.headings.front() &&
        !parse_time_stamp(cell_of(record, 1)).value_or(TimeStamp{}).seconds)
        throw InputError({file(), record.line},
                         "the columns change here: split the file at this line");
    constexpr std::array of_segments{
        "Channels",     "Samples",     "Date", "Time",    "Y_Unit_Label", "Y_Dimension",
        "X_Unit_Label", "X_Dimension", "X0",   "Delta_X", "Notes",        "***End_of_Header***"};
    if (std::ranges::count(of_segments, key) == 0) skip(record.line);
}

void Log::watch_width(const CsvRecord& record) {
    const auto beyond =
        std::span(record.cells).subspan(std::min(record.cells.size(), layout_.columns.size()));
    if (std::ranges::count(beyond, CellKind::number, kind_of_cell) > 0)
        throw InputError(fmt::format(
            "{} cells in a table of {} columns: split the file here if its layout changes",
            record.cells.size(), layout_.columns.size()));
    // Remarks after the last channel come and go.
    const std::size_t width = std::min(record.width, channels_.back().place + 1);
    if (width != width_ && rows_ > 0 && change_of_width_.empty() && records_->is_text())
        change_of_width_ = fmt::format(
            "the rows go from {} to {} cells at line {}: split the file there if its layout "
            "changes",
            width_, width, record.line);
    width_ = width;
}

void Log::read_row(const CsvRecord& record) {
    const LogColumn* at = nullptr;
    try {
        watch_width(record);
        row_.t = clock_->time_of(record);
        const DecimalMark mark = options_.decimal.value_or(DecimalMark::point);
        for (std::size_t i = 0; i < channels_.size(); ++i) {
            at = &channels_[i];
            row_.values[i] =
                codes_[i].sift(number_in(cell_of(record, at->place), mark), record.line);
        }
    } catch (const InputError& error) {
        throw InputError(
            {file(), record.line},
            (at != nullptr ? "column " + in_quotes(at->name) + ": " : "") + error.what());
    }
    row_.line = record.line;
    ++rows_;
}

const Log::Row* Log::next() {
    // Rows with no time are a summary if they are at the foot, and otherwise a fault.
    std::size_t timeless = 0;
    while (const std::optional<CsvRecord> record = next_record()) {
        if (clock_->lacks_time(*record) && rows_ > 0) {
            if (timeless == 0) timeless = record->line;
            skip(record->line);
            continue;
        }
        if (timeless != 0) throw InputError({file(), timeless}, "the row has no time");
        read_row(*record);
        return &row_;
    }
    constexpr std::size_t usual_foot = 3;
    if (skipped_ > rows_ + usual_foot)
        throw InputError(
            {file(), first_skipped_},
            fmt::format("only {} rows are data, and {} lines are not, of which this is "
                        "the first: take them out, or split the file",
                        rows_, skipped_));
    return nullptr;
}

std::vector<std::string> Log::notes() const {
    std::vector<std::string> notes = records_->notes();
    notes.insert(notes.end(), {layout_.remark, doubt_, assumption_, change_of_width_});
    if (doubt_.empty()) std::ranges::copy(clock_->notes(), std::back_inserter(notes));
    if (skipped_ > 0)
        notes.push_back(fmt::format(
            "{} lines within the table are not data, and were skipped: the first is line {}",
            skipped_, first_skipped_));
    for (std::size_t i = 0; i < codes_.size(); ++i) {
        if (codes_[i].count() > 0)
            notes.push_back(
                fmt::format("{} is impossible or a fault code in {} rows, first on line {}, and is "
                            "taken as missing there: {:g}",
                            channels_[i].name, codes_[i].count(), codes_[i].first_line(),
                            fmt::join(codes_[i].seen(), ", ")));
    }
    std::erase(notes, "");
    return notes;
}

}  // namespace dewline

#include "daq/log/log.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "daq/table/table.hpp"
#include "daq/table/time_stamp.hpp"
#include "reduction/text/names.hpp"

namespace dewline {
namespace {

constexpr double day = 86'400;
/// A spreadsheet counts days from 1900. These are 1982 to 2064.
constexpr Interval spreadsheet_dates{30'000, 60'000};
constexpr double spreadsheet_1970 = 25'569;

double seconds_in(const std::string& unit) {
    if (unit.empty() || lower_case(unit).starts_with('s')) return 1;
    return unit.starts_with('d') ? day : parse_unit(unit, parse_unit("s")).scale;
}

const std::string& cell_of(const CsvRecord& record, std::size_t place) {
    static const std::string empty;
    return place < record.cells.size() ? record.cells[place] : empty;
}

bool has_role(const LogLayout& layout, LogColumn::Role role) {
    return std::ranges::count(layout.columns, role, &LogColumn::role) > 0;
}

}  // namespace

Log::Log(std::filesystem::path path, TableOptions options)
    : path_(std::move(path)),
      options_(std::move(options)),
      records_(std::make_unique<RecordStream>(path_, options_)),
      layout_(find_log_layout(records_->head(), file())) {
    for (LogColumn& column : layout_.columns) {
        for (const auto& [name, unit] : options_.units) {
            if (name_key(name) == name_key(column.name) || name == column.heading)
                column.unit = unit;
        }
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
    row_ = {.values = std::vector<double>(channels_.size())};
    segment_ = {};
    shift_ = start_ = unknown;
    skipped_ = first_skipped_ = 0;
}

/// Reads on until the file has shown its decimal mark and the order of its dates, if it needs to.
void Log::survey_date(const std::string& cell) {
    const TimeStamp stamp = parse_time_stamp(cell).value_or(TimeStamp{});
    options_.dates = stamp.order_shown();
    if (stamp.ambiguous() && doubt_.empty())
        doubt_ = in_quotes(cell) +
                 " may have the day or the month first: give --dates dmy or --dates mdy";
}

void Log::survey() {
    std::string doubtful_number;
    for (std::size_t rows = 0; const std::optional<CsvRecord> record = next_record(); ++rows) {
        for (const LogColumn& column : layout_.columns) {
            const std::string& cell = cell_of(*record, column.place);
            if (column.role == LogColumn::Role::stamp && !options_.dates) {
                survey_date(cell);
            } else if (column.role != LogColumn::Role::other && !options_.decimal &&
                       kind_of_cell(cell) == CellKind::number) {
                options_.decimal = decimal_mark_shown(cell);
                if (could_be_grouped(cell) &&
                    (layout_.separator == ';' || cell.find(',') != std::string::npos))
                    doubtful_number = cell;
            }
        }
        const bool dates_settled = options_.dates || (doubt_.empty() && rows > 1000);
        if (options_.decimal && dates_settled) break;
    }
    if (options_.dates) doubt_.clear();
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
    return std::nullopt;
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
    if (!has_role(layout_, LogColumn::Role::stamp) && !has_role(layout_, LogColumn::Role::elapsed))
        throw InputError({file(), layout_.first_line},
                         "it has no column of times: head one \"time [s]\"");
}

std::optional<CsvRecord> Log::next_record() {
    while (std::optional<CsvRecord> record = records_->next(layout_.separator)) {
        const CellKind lead = kind_of_cell(record->cells.front());
        // A row that lacks only its time is still data, and is then an error that says so.
        const bool like_data =
            lead == layout_.lead || lead == CellKind::empty || lead == CellKind::no_reading;
        const bool sure =
            lead == layout_.lead && (lead == CellKind::number || lead == CellKind::time);
        const bool unmeasured =
            like_data && lead == CellKind::empty &&
            std::ranges::count(record->cells, CellKind::text, kind_of_cell) == 0;
        if (record->line >= layout_.first_line && record->cells != layout_.headings &&
            (sure || unmeasured || (like_data && looks_like_data(record->cells))))
            return record;
        note_heading(*record);
    }
    return std::nullopt;
}

void Log::note_heading(const CsvRecord& record) {
    const std::string& key = record.cells.front();
    const std::string& value = cell_of(record, 1);
    const TimeStamp stamp = parse_time_stamp(value).value_or(TimeStamp{});
    const double number = parse_number(replace_all(value, ",", ".")).value_or(unknown);
    if (key == "Date" && stamp.year_first) segment_.date = stamp.midnight({}).value_or(unknown);
    if (key == "Time" && stamp.seconds) segment_.clock = *stamp.seconds;
    if (key == "X0") segment_.x_0 = number;
    if (key == "Delta_X") segment_.step = number;
    if (key == "X0" || key == "Delta_X") segment_.rows = 0;
    if (record.line < layout_.first_line || record.cells == layout_.headings) return;

    if (!key.empty() && !layout_.headings.empty() && key == layout_.headings.front() &&
        !stamp.seconds)
        throw InputError({file(), record.line},
                         "the columns change here: split the file at this line");
    constexpr std::array of_segments{
        "Channels",     "Samples",     "Date", "Time",    "Y_Unit_Label", "Y_Dimension",
        "X_Unit_Label", "X_Dimension", "X0",   "Delta_X", "Notes",        "***End_of_Header***"};
    if (std::ranges::count(of_segments, key) == 0 && skipped_++ == 0) first_skipped_ = record.line;
}

double Log::number(const std::string& cell) const {
    const DecimalMark mark = options_.decimal.value_or(DecimalMark::point);
    std::optional<double> value = mark == DecimalMark::point ? parse_number(cell) : std::nullopt;
    if (!value && kind_of_cell(cell) == CellKind::number) {
        std::string plain = plain_number(cell, mark);
        if (plain.ends_with('%')) plain.pop_back();
        value = parse_number(trim(plain));
    }
    if (value) return is_overload(*value) ? unknown : *value;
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

double Log::stamped_time(const CsvRecord& record) {
    std::optional<double> midnight;
    std::optional<double> clock;
    double milliseconds = 0;
    for (const LogColumn& column : layout_.columns) {
        const std::string& cell = cell_of(record, column.place);
        if (column.role == LogColumn::Role::milliseconds) milliseconds = std::fmax(number(cell), 0);
        if (column.role != LogColumn::Role::stamp || (midnight && clock)) continue;
        const std::optional<TimeStamp> stamp = parse_time_stamp(cell);
        if (!stamp) throw InputError(in_quotes(cell) + " is not a date or a time");
        if (stamp->seconds && (!clock || stamp->date)) clock = stamp->seconds;
        if (!stamp->date || midnight) continue;
        midnight = stamp->midnight(options_.dates.value_or(DateOrder::day_first));
        if (!midnight)
            throw InputError(in_quotes(cell) +
                             " is no date in the order that the others have: see --dates");
    }
    const double time = midnight.value_or(0) + clock.value_or(0) + milliseconds / 1e3;
    if (std::isnan(shift_)) {
        shift_ = -time;
        start_ = midnight ? time : unknown;
    }
    if (!midnight && time + shift_ < row_.t - day / 2) shift_ += day;
    return time + shift_;
}

double Log::elapsed_time(const CsvRecord& record) {
    const auto column =
        std::ranges::find(layout_.columns, LogColumn::Role::elapsed, &LogColumn::role);
    if (column == layout_.columns.end()) return unknown;
    const std::string& cell = cell_of(record, column->place);
    const double scale = seconds_in(column->unit);
    const double time = cell.empty()
                            ? segment_.x_0 + static_cast<double>(segment_.rows) * segment_.step
                            : scale * number(cell);
    if (std::isnan(time)) throw InputError("the row has no time");
    const double segment_start = segment_.date + segment_.clock;
    if (std::isnan(shift_)) {
        shift_ = -time;
        start_ = time > 1e9 && time < 4e9 ? time : segment_start + time;
        if (scale == day && spreadsheet_dates.contains(time / day))
            start_ = time - spreadsheet_1970 * day;
    } else if (segment_.rows == 0 && time + shift_ <= row_.t) {
        // A segment that starts from zero again is placed by its heading, or else straight after.
        const double by_heading = segment_start + time - start_;
        shift_ = (by_heading > row_.t ? by_heading : row_.t + std::fmax(segment_.step, 0)) - time;
    }
    if (segment_.rows == 1 && column->unit.empty() && spreadsheet_dates.contains(time) &&
        time + shift_ < 0.05)
        throw InputError("these times may be a spreadsheet's dates: give --unit " + column->name +
                         "=days, or =s");
    ++segment_.rows;
    return time + shift_;
}

const Log::Row* Log::next() {
    const std::optional<CsvRecord> record = next_record();
    if (!record) return nullptr;
    const LogColumn* at = nullptr;
    try {
        const auto beyond = std::span(record->cells)
                                .subspan(std::min(record->cells.size(), layout_.columns.size()));
        if (std::ranges::count(beyond, CellKind::number, kind_of_cell) > 0)
            throw InputError(fmt::format("{} cells in a table of {} columns", record->cells.size(),
                                         layout_.columns.size()));
        row_.t = has_role(layout_, LogColumn::Role::stamp) ? stamped_time(*record)
                                                           : elapsed_time(*record);
        for (std::size_t i = 0; i < channels_.size(); ++i) {
            at = &channels_[i];
            row_.values[i] = number(cell_of(*record, at->place));
        }
    } catch (const InputError& error) {
        throw InputError(
            {file(), record->line},
            (at != nullptr ? "column " + in_quotes(at->name) + ": " : "") + error.what());
    }
    row_.line = record->line;
    return &row_;
}

}  // namespace dewline

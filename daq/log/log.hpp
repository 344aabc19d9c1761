#pragma once

#include <memory>

#include "daq/log/log_clock.hpp"
#include "daq/log/missing_codes.hpp"
#include "daq/table/record_stream.hpp"
#include "reduction/numeric.hpp"
#include "reduction/text/error.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

/// A data logger's file, of any make and length, read a row at a time. docs/tables.md says how its
/// table is found. Every failure is an InputError.
class Log {
public:
    struct Row {
        std::size_t line = 0;
        /// In seconds since the first row, or `unknown` if the file has no time.
        double t = unknown;
        /// One for each channel, in the file's units. A missing one is `unknown`.
        std::vector<double> values;
    };

    Log(std::filesystem::path path, TableOptions options);

    [[nodiscard]] std::string file() const { return path_.string(); }
    [[nodiscard]] const LogLayout& layout() const { return layout_; }
    [[nodiscard]] std::string encoding() const { return records_->encoding(); }
    /// The columns of values.
    [[nodiscard]] const std::vector<LogColumn>& channels() const { return channels_; }

    /// The channel with this heading or name in any letter case, or "#3" for the third.
    [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
    [[nodiscard]] std::size_t require(std::string_view name) const;
    /// A channel's unit, which has to measure what `like` does. Without one it is an error, unless
    /// `like` has none either: a logger's bare numbers are seldom SI.
    [[nodiscard]] Unit unit_of(std::size_t channel, const Unit& like) const;

    /// Null at the end. A row lasts until the next call.
    const Row* next();
    void rewind();

    /// Of the first row, in seconds since 1970, if it has a date. A time with no zone is UTC.
    [[nodiscard]] double start() const { return clock_->start(); }
    /// Why the dates cannot be trusted, or empty.
    [[nodiscard]] const std::string& doubt() const { return doubt_; }
    /// Throws unless there are times and they can be trusted.
    void require_times() const;
    /// The lines within the table that were neither data nor a repeated heading, so far.
    [[nodiscard]] std::size_t skipped() const { return skipped_; }
    /// What a user should know of the rows so far: what was left out, assumed or odd.
    [[nodiscard]] std::vector<std::string> notes() const;

private:
    [[nodiscard]] bool is_data(const CsvRecord& record) const;
    std::optional<CsvRecord> next_record();
    void pass_over(const CsvRecord& record);
    void skip(std::size_t line);
    void survey();
    void survey_numbers(const CsvRecord& record, std::string& doubtful_number);
    void watch_width(const CsvRecord& record);
    void read_row(const CsvRecord& record);

    std::filesystem::path path_;
    TableOptions options_;
    std::unique_ptr<RecordStream> records_;
    LogLayout layout_;
    std::vector<LogColumn> channels_;
    std::string doubt_;
    std::string assumption_;

    std::unique_ptr<LogClock> clock_;
    std::vector<MissingCodes> codes_;
    Row row_;
    std::size_t rows_ = 0;
    std::size_t width_ = 0;
    std::string change_of_width_;
    std::size_t skipped_ = 0;
    std::size_t first_skipped_ = 0;
};

}  // namespace dewline

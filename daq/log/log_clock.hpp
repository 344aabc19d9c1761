#pragma once

#include <functional>

#include "daq/log/log_layout.hpp"
#include "daq/table/time_stamp.hpp"
#include "reduction/numeric.hpp"

namespace dewline {

/// A spreadsheet counts days from 1900. These are 1982 to 2064.
inline constexpr Interval spreadsheet_dates{30'000, 60'000};

/// Gives each row of a log its time, in seconds since the first.
class LogClock {
public:
    /// Reads a cell as the file writes numbers.
    using Number = std::function<double(const std::string&)>;

    LogClock(const LogLayout& layout, const TableOptions& options, Number number);

    /// Takes what LabVIEW's headings say of the rows that follow them.
    void read_heading(const CsvRecord& record);
    /// The row lacks the time that the others have.
    [[nodiscard]] bool lacks_time(const CsvRecord& record) const;
    /// `unknown` if the file has no times. Throws InputError.
    double time_of(const CsvRecord& record);

    [[nodiscard]] bool has_times() const { return !columns_.empty() || interval_; }
    [[nodiscard]] double start() const { return start_; }
    /// What was assumed and what is odd, in the rows so far.
    [[nodiscard]] std::vector<std::string> notes() const;

private:
    struct Segment {
        double date = unknown;
        double clock = unknown;
        double x_0 = 0;
        double step = unknown;
        std::size_t rows = 0;
    };
    struct Step {
        double length = 0;
        std::size_t line = 0;
    };

    [[nodiscard]] double serial_date(const CsvRecord& record) const;
    [[nodiscard]] TimeStamp stamp_in(const CsvRecord& record, const LogColumn& column) const;
    [[nodiscard]] TimeStamp stamp_of_parts(const CsvRecord& record) const;
    [[nodiscard]] double fraction_in(const CsvRecord& record) const;
    double stamped_time(const CsvRecord& record);
    double elapsed_time(const CsvRecord& record);
    void begin_elapsed(const CsvRecord& record, double number);
    void watch(double t, std::size_t line);

    /// Stamps or their parts, or else one column of elapsed time, or else serial dates.
    std::vector<LogColumn> columns_;
    std::vector<LogColumn> serial_dates_;
    std::optional<LogColumn> fraction_;
    std::optional<double> zone_;
    std::optional<double> interval_;
    DateOrder order_;
    Number number_;

    Segment segment_;
    double scale_ = 1;
    /// What is added to the file's own times, so that they start at 0 and never start again.
    double shift_ = unknown;
    double start_ = unknown;
    bool from_1904_ = false;
    double last_ = unknown;
    std::size_t rows_ = 0;
    std::size_t steps_ = 0;
    double forward_ = 0;
    Step first_back_;
    Step longest_;
};

}  // namespace dewline

#pragma once

#include <optional>

#include "daq/file/text_file.hpp"
#include "daq/table/csv.hpp"
#include "daq/table/table_options.hpp"

namespace dewline {

/// The records of a text file of any length, in bounded memory, or of a workbook's sheet.
/// Every failure is an InputError.
class RecordStream {
public:
    static constexpr std::size_t longest_record = 4U << 20U;

    RecordStream(const std::filesystem::path& path, const TableOptions& options);
    RecordStream(const RecordStream&) = delete;
    RecordStream& operator=(const RecordStream&) = delete;

    /// Whole lines from the start: the first quarter of a MiB, or more. Only until next().
    [[nodiscard]] std::string_view head() const { return lines_; }
    [[nodiscard]] std::string encoding() const { return workbook_ ? "xlsx" : decoder_.encoding(); }

    std::optional<CsvRecord> next(char separator);

private:
    void fill();

    std::string file_;
    ByteStream bytes_;
    TextDecoder decoder_;
    bool workbook_ = false;
    bool ended_ = false;
    /// What is being read, from the line `line_`, and the text that follows it.
    std::string lines_;
    std::string rest_;
    std::size_t line_ = 1;
    std::optional<CsvReader> reader_;
};

}  // namespace dewline

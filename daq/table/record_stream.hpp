#pragma once

#include <optional>

#include "daq/file/text_file.hpp"
#include "daq/table/csv.hpp"
#include "daq/table/table_options.hpp"
#include "daq/table/tdms_text.hpp"

namespace dewline {

/// The records of a text or TDMS file of any length, in bounded memory, or of a workbook's sheet.
/// Every failure is an InputError.
class RecordStream {
public:
    static constexpr std::size_t longest_record = 4U << 20U;

    RecordStream(const std::filesystem::path& path, const TableOptions& options);
    RecordStream(const RecordStream&) = delete;
    RecordStream& operator=(const RecordStream&) = delete;

    /// Whole lines from the start: the first quarter of a MiB, or more. Only until next().
    [[nodiscard]] std::string_view head() const { return lines_; }
    [[nodiscard]] std::string encoding() const { return is_text() ? decoder_.encoding() : format_; }
    [[nodiscard]] bool is_text() const { return format_.empty(); }
    /// What the file has that is not among the records.
    [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

    std::optional<CsvRecord> next(char separator);

private:
    void fill();

    std::string file_;
    ByteStream bytes_;
    TextDecoder decoder_;
    std::string format_;
    std::optional<TdmsText> tdms_;
    std::vector<std::string> notes_;
    bool ended_ = false;
    /// What is being read, from the line `line_`, and the text that follows it.
    std::string lines_;
    std::string rest_;
    std::size_t line_ = 1;
    std::optional<CsvReader> reader_;
};

}  // namespace dewline

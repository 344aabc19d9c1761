#include "daq/table/record_stream.hpp"

#include <algorithm>

#include "daq/table/old_workbook.hpp"
#include "daq/table/table.hpp"
#include "daq/table/workbook.hpp"

namespace dewline {
namespace {

/// How much of the text is whole lines that end outside quotes.
std::size_t whole_records(std::string_view text) {
    std::size_t length = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '"') quoted = !quoted;
        if (text[i] == '\n' && !quoted) length = i + 1;
    }
    // Quotes that do not pair up within a block are inch marks.
    return text.size() - length > ByteStream::block / 2 ? text.rfind('\n') + 1 : length;
}

}  // namespace

RecordStream::RecordStream(const std::filesystem::path& path, const TableOptions& options)
    : file_(path.string()), bytes_(path), decoder_(file_, options.encoding) {
    if (!std::filesystem::is_regular_file(path))
        throw InputError({file_}, "a log is read more than once, so it must be a plain file");
    const std::string start = ByteStream(path).next();
    if (is_tdms(start)) {
        format_ = "TDMS";
        notes_ = tdms_.emplace(path, options.sheet).notes();
    }
    ended_ = is_workbook(start) || is_old_workbook(start);
    if (!ended_) {
        fill();
        return;
    }
    format_ = is_workbook(start) ? "xlsx" : "xls";
    if (is_old_workbook(start))
        notes_.emplace_back(
            "in an .xls file, formulas are read as empty, percentages as fractions and times to "
            "the second: save it as .xlsx if that matters");
    std::vector<SheetText> sheets = table_texts(path, options);
    lines_ = std::move(std::ranges::max_element(sheets, {}, [](const SheetText& sheet) {
                           return sheet.text.size();
                       })->text);
}

void RecordStream::fill() {
    line_ += static_cast<std::size_t>(std::ranges::count(lines_, '\n'));
    if (tdms_) {
        lines_ = tdms_->next(ByteStream::block);
        ended_ = lines_.empty();
        return;
    }
    std::size_t length = 0;
    while (length == 0 && !ended_) {
        if (rest_.size() > longest_record)
            throw InputError({file_, line_}, "a line is longer than 4 MiB");
        const std::string bytes = bytes_.next();
        rest_ += decoder_.decode(bytes);
        ended_ = bytes.size() < ByteStream::block;
        if (ended_) rest_ += decoder_.decode({});
        length = ended_ ? rest_.size() : whole_records(rest_);
    }
    lines_ = rest_.substr(0, length);
    rest_.erase(0, length);
}

std::optional<CsvRecord> RecordStream::next(char separator) {
    while (true) {
        if (!reader_) reader_.emplace(lines_, separator, file_, line_);
        if (std::optional<CsvRecord> record = reader_->next()) return record;
        if (ended_) return std::nullopt;
        reader_.reset();
        fill();
    }
}

}  // namespace dewline

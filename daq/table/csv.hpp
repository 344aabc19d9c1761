#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dewline {

struct CsvRecord {
    /// Where the record starts, from 1.
    std::size_t line = 0;
    /// Unquoted and trimmed, without the empty ones at the end.
    std::vector<std::string> cells;
    /// With those empty ones.
    std::size_t width = 0;
};

/// Splits text into records by RFC 4180, with any separator. A space stands for a run of blanks.
class CsvReader {
public:
    static constexpr std::size_t most_columns = 4096;

    /// As a separator, it parts a program's printout into its time stamp, words and numbers.
    static constexpr char printout = '=';

    CsvReader(std::string_view text, char separator, std::string file, std::size_t first_line = 1);

    /// The next record that is neither empty nor a # comment. Throws InputError.
    std::optional<CsvRecord> next();

private:
    void take_cells(CsvRecord& record);
    std::string take_cell();
    std::string take_quoted();
    void skip_blanks();

    std::string_view rest_;
    char separator_;
    std::string file_;
    std::size_t line_;
};

}  // namespace dewline

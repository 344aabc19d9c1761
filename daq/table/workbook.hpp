#pragma once

#include <string>
#include <vector>

namespace dewline {

struct SheetText {
    std::string name;
    /// Separated by tabs, with each row on the line of its number. A date is in ISO form, and a
    /// cell that is shown as a percentage has its sign.
    std::string text;
    /// A cell that is shown as 80 % is 0.8 here, with no sign.
    bool hides_percentages = false;
};

/// Text as one cell among tabs, on one line.
std::string sheet_cell(std::string content);
/// A number as such a cell, which no reader can take for grouped thousands.
std::string sheet_cell(double number);

inline bool is_workbook(std::string_view bytes) {
    return bytes.starts_with("PK\x03\x04");
}

/// The visible sheets of an .xlsx file that have any cells, or the one that is named. It may unpack
/// to 256 MiB. Throws InputError.
std::vector<SheetText> read_workbook(const std::string& bytes, const std::string& file,
                                     const std::string& sheet);

}  // namespace dewline

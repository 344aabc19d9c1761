#pragma once

#include <filesystem>

#include "daq/table/workbook.hpp"

namespace dewline {

inline bool is_old_workbook(std::string_view bytes) {
    return bytes.starts_with("\xD0\xCF\x11\xE0");
}

/// The sheets of an .xls file that have any cells, or the one that is named. A cell with a formula
/// is empty. Throws InputError.
std::vector<SheetText> read_old_workbook(const std::filesystem::path& path,
                                         const std::string& sheet);

}  // namespace dewline

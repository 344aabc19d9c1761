#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <stdexcept>

#include <fmt/core.h>
#include <sys/mman.h>
#include <xlsxwriter.h>

#include "daq/file/file_descriptor.hpp"
#include "daq/file/text_file.hpp"
#include "db/export/sheet.hpp"

namespace dewline {
namespace {

constexpr std::size_t largest_workbook = 1U << 30U;

void check(lxw_error error) {
    if (error != LXW_NO_ERROR)
        throw std::runtime_error(std::string("workbook: ") + lxw_strerror(error));
}

/// The length of the UTF-8 character that starts `text`, or 0 if it is not one that XML allows.
std::size_t xml_character(std::string_view text) {
    const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
    const auto length = static_cast<std::size_t>(std::countl_one(byte(0)));
    if (length == 0) return byte(0) == 0 ? 0 : 1;  // The library escapes control characters.
    if (length == 1 || length > 4 || length > text.size()) return 0;
    unsigned code = byte(0) & (0x7FU >> length);
    for (std::size_t i = 1; i < length; ++i) {
        if ((byte(i) & 0xC0U) != 0x80) return 0;
        code = code << 6U | (byte(i) & 0x3FU);
    }
    constexpr std::array least{0U, 0U, 0x80U, 0x800U, 0x10000U};
    const bool barred = (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF;
    return code >= least.at(length) && code <= 0x10FFFF && !barred ? length : 0;
}

/// Any bytes, as text that a cell can hold and that stays text.
std::string for_a_cell(std::string_view text) {
    constexpr std::size_t longest = 32'000;
    std::string clean;
    while (!text.empty() && clean.size() < longest) {
        const std::size_t length = xml_character(text);
        clean += length > 0 ? text.substr(0, length) : "\uFFFD";
        // A spreadsheet would take _x0041_ for an escape.
        if (text.starts_with("_x") && text.size() > 6 && text[6] == '_' &&
            text.substr(2, 4).find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos)
            clean += "x005F_";
        text.remove_prefix(std::max<std::size_t>(length, 1));
        while (length == 0 && !text.empty() && (text.front() & 0xC0) == 0x80) text.remove_prefix(1);
    }
    // The library passes on what looks like this as its own markup for rich text.
    return clean.starts_with("<r>") && clean.ends_with("</r>") ? clean + " " : clean;
}

class Book {
public:
    explicit Book(lxw_workbook* workbook)
        : workbook_(workbook), heading_(workbook_add_format(workbook)) {
        format_set_bold(heading_);
        format_set_bg_color(heading_, 0xE4E8EC);
        format_set_bottom(heading_, LXW_BORDER_THIN);
    }

    void add(const Sheet& sheet) {
        lxw_worksheet* page = workbook_add_worksheet(workbook_, sheet.name.c_str());
        if (page == nullptr)
            throw std::runtime_error("workbook: cannot add the sheet " + sheet.name);
        worksheet_freeze_panes(page, 1, 1);
        for (std::size_t column = 0; column < sheet.headings.size(); ++column)
            add_column(page, sheet, column);
    }

private:
    void add_column(lxw_worksheet* page, const Sheet& sheet, std::size_t index) {
        const auto column = static_cast<lxw_col_t>(index);
        check(worksheet_write_string(page, 0, column, for_a_cell(sheet.headings[index]).c_str(),
                                     heading_));
        lxw_format* style = number_style(sheet, index);
        std::size_t width = std::max<std::size_t>(sheet.headings[index].size(), 9);
        lxw_row_t line = 0;
        for (const std::vector<Sheet::Cell>& row : sheet.rows) {
            ++line;
            if (const auto* text = std::get_if<std::string>(&row[index])) {
                if (!text->empty())
                    check(worksheet_write_string(page, line, column, for_a_cell(*text).c_str(),
                                                 nullptr));
                width = std::max(width, text->size());
            } else if (const double number = std::get<double>(row[index]); std::isfinite(number)) {
                check(worksheet_write_number(page, line, column, number, style));
            }
        }
        check(worksheet_set_column(page, column, column,
                                   static_cast<double>(std::min<std::size_t>(width, 90) + 2),
                                   nullptr));
    }

    /// Shows five digits of the column's largest number. The cells keep every digit.
    lxw_format* number_style(const Sheet& sheet, std::size_t column) {
        const int decimals = sheet.decimals(column, 5);
        lxw_format*& style = number_styles_[decimals];
        if (style == nullptr) {
            style = workbook_add_format(workbook_);
            format_set_num_format(style, fmt::format("{:.{}f}", 0.0, decimals).c_str());
        }
        return style;
    }

    lxw_workbook* workbook_;
    lxw_format* heading_;
    std::map<int, lxw_format*> number_styles_;
};

}  // namespace

std::string to_xlsx(const std::vector<Sheet>& sheets) {
    // This version of libxlsxwriter writes only to a named file, so it gets one in memory.
    const FileDescriptor file(memfd_create("workbook", MFD_CLOEXEC));
    const std::string path = fmt::format("/proc/self/fd/{}", file.get());
    std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> workbook(workbook_new(path.c_str()),
                                                                    lxw_workbook_free);
    if (!workbook) throw std::runtime_error("workbook: out of memory");
    Book book(workbook.get());
    for (const Sheet& sheet : sheets) book.add(sheet);
    check(workbook_close(workbook.release()));
    return read_bytes(path, largest_workbook);
}

}  // namespace dewline

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include <fmt/core.h>
#include <sys/mman.h>
#include <xlsxwriter.h>

#include "daq/table/text_file.hpp"
#include "db/export/sheet.hpp"
#include "db/store/file_descriptor.hpp"

namespace dewline {
namespace {

constexpr std::size_t largest_workbook = 1U << 30U;

void check(lxw_error error) {
    if (error != LXW_NO_ERROR)
        throw std::runtime_error(std::string("workbook: ") + lxw_strerror(error));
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
        check(worksheet_write_string(page, 0, column, sheet.headings[index].c_str(), heading_));
        lxw_format* style = number_style(sheet, index);
        std::size_t width = std::max<std::size_t>(sheet.headings[index].size(), 9);
        lxw_row_t line = 0;
        for (const std::vector<Sheet::Cell>& row : sheet.rows) {
            ++line;
            if (const auto* text = std::get_if<std::string>(&row[index])) {
                if (!text->empty())
                    check(worksheet_write_string(page, line, column, text->c_str(), nullptr));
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

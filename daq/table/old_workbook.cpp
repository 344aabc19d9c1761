#include "daq/table/old_workbook.hpp"

#include <array>
#include <csignal>

#include <fcntl.h>
#include <freexl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "daq/table/table.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr rlim_t most_processor_seconds = 10;

std::string cell_text(const void* book, unsigned row, unsigned short column) {
    FreeXL_CellValue cell{};
    if (freexl_get_cell_value(book, row, column, &cell) != FREEXL_OK) return {};
    // NOLINTBEGIN(cppcoreguidelines-pro-type-union-access): the library's own tagged union.
    if (cell.type == FREEXL_CELL_INT) return std::to_string(cell.value.int_value);
    if (cell.type == FREEXL_CELL_DOUBLE) return sheet_cell(cell.value.double_value);
    if (cell.type == FREEXL_CELL_NULL || cell.value.text_value == nullptr) return {};
    return sheet_cell(cell.value.text_value);
    // NOLINTEND(cppcoreguidelines-pro-type-union-access)
}

/// Writes each sheet's name and then its text, with a zero byte after each.
bool write_sheets(const std::filesystem::path& path, std::FILE* out) {
    const void* book = nullptr;
    unsigned count = 0;
    if (freexl_open(path.c_str(), &book) != FREEXL_OK ||
        freexl_get_info(book, FREEXL_BIFF_SHEET_COUNT, &count) != FREEXL_OK)
        return false;
    for (unsigned short sheet = 0; sheet < std::min(count, 1000U); ++sheet) {
        const char* name = nullptr;
        unsigned rows = 0;
        unsigned short columns = 0;
        if (freexl_get_worksheet_name(book, sheet, &name) != FREEXL_OK || name == nullptr ||
            freexl_select_active_worksheet(book, sheet) != FREEXL_OK ||
            freexl_worksheet_dimensions(book, &rows, &columns) != FREEXL_OK)
            return false;
        std::string text = std::string(name) + '\0';
        for (unsigned row = 0; row < rows && text.size() <= Table::most_bytes; ++row) {
            for (unsigned short column = 0; column < columns; ++column)
                text += (column > 0 ? "\t" : "") + cell_text(book, row, column);
            text += '\n';
        }
        if (text.size() > Table::most_bytes ||
            std::fwrite(text.c_str(), text.size() + 1, 1, out) != 1)
            return false;
    }
    return std::fflush(out) == 0;
}

/// FreeXL trusts what it reads, so it runs in a child that a damaged file may crash or stall.
std::string sheets_from_child(const std::filesystem::path& path) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw InputError("too many files are open");
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        const rlimit time{most_processor_seconds, most_processor_seconds};
        const rlimit no_core{0, 0};
        setrlimit(RLIMIT_CPU, &time);
        setrlimit(RLIMIT_CORE, &no_core);
        for (const int fault : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE})
            static_cast<void>(std::signal(fault, SIG_DFL));
        _exit(write_sheets(path, fdopen(ends[1], "w")) ? 0 : 1);
    }
    close(ends[1]);
    std::string all;
    std::array<char, 65'536> piece{};
    while (all.size() <= Table::most_bytes) {
        const ssize_t count = read(ends[0], piece.data(), piece.size());
        if (count > 0) all.append(piece.data(), static_cast<std::size_t>(count));
        if (count == 0 || (count < 0 && errno != EINTR)) break;
    }
    close(ends[0]);
    int status = 1;
    if (child < 0 || waitpid(child, &status, 0) != child || status != 0)
        throw InputError("it is damaged, locked or too large: save it as CSV or .xlsx");
    return all;
}

std::vector<SheetText> read_sheets(const std::filesystem::path& path, const std::string& wanted) {
    const std::vector<std::string> parts = split(sheets_from_child(path), '\0');
    std::vector<SheetText> found;
    std::vector<std::string> names;
    for (std::size_t i = 0; i + 1 < parts.size(); i += 2) {
        names.push_back(parts[i]);
        if ((wanted.empty() || lower_case(wanted) == lower_case(parts[i])) &&
            !trim(parts[i + 1]).empty())
            found.push_back({parts[i], parts[i + 1], true});
    }
    if (!found.empty()) return found;
    throw InputError(wanted.empty() ? "no cells can be read from it: save it as CSV or .xlsx"
                                    : "--sheet: there are no cells in a sheet " +
                                          in_quotes(wanted) + " " + suggest(wanted, names));
}

}  // namespace

std::vector<SheetText> read_old_workbook(const std::filesystem::path& path,
                                         const std::string& sheet) {
    return with_origin({path.string()}, "workbook", [&] { return read_sheets(path, sheet); });
}

}  // namespace dewline

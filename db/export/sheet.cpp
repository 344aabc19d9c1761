#include "db/export/sheet.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>

#include "daq/table/database_files.hpp"
#include "db/store/file_descriptor.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

bool write_all(int file, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written = write(file, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) return false;
        if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
    return true;
}

}  // namespace

int Sheet::decimals(std::size_t column, int digits) const {
    double largest = 0;
    bool whole = true;
    for (const std::vector<Cell>& row : rows) {
        const double* number = std::get_if<double>(&row[column]);
        if (number == nullptr || !std::isfinite(*number)) continue;
        largest = std::max(largest, std::abs(*number));
        whole = whole && *number == std::round(*number);
    }
    return whole
               ? 0
               : std::clamp(digits - 1 - static_cast<int>(std::floor(std::log10(largest))), 0, 12);
}

std::string csv_cell(const Sheet::Cell& cell) {
    if (const double* number = std::get_if<double>(&cell)) {
        return std::isfinite(*number) ? fmt::format("{:.10g}", *number) : "";
    }
    std::string text = std::get<std::string>(cell);
    if (trim(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r") == 0)
        text.insert(0, "'");
    if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
    return '"' + replace_all(text, "\"", "\"\"") + '"';
}

std::string to_csv(const Sheet& sheet) {
    std::string text;
    const auto add_line = [&](const auto& cells) {
        for (std::size_t i = 0; i < cells.size(); ++i)
            text += (i > 0 ? "," : "") + csv_cell(cells[i]);
        text += '\n';
    };
    add_line(sheet.headings);
    for (const std::vector<Sheet::Cell>& row : sheet.rows) add_line(row);
    return text;
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
    namespace fs = std::filesystem;
    refuse_database_file(path);
    std::error_code ignored;
    // A device or a pipe is written as it is. Renaming would put a file in its place.
    const bool in_place = fs::exists(path, ignored) && !fs::is_regular_file(path, ignored);
    const fs::path target =
        fs::is_symlink(path, ignored) && !in_place ? fs::weakly_canonical(path) : path;
    const std::string draft =
        in_place ? path.string() : fmt::format("{}.{}.part", target.string(), getpid());
    const FileDescriptor file(
        open(draft.c_str(), O_WRONLY | O_CLOEXEC | (in_place ? 0 : O_CREAT | O_EXCL), 0666));
    if (file.get() >= 0 && write_all(file.get(), bytes) &&
        (in_place || (fsync(file.get()) == 0 && rename(draft.c_str(), target.c_str()) == 0))) {
        return;
    }
    const std::string cause = std::generic_category().message(errno);
    if (!in_place && file.get() >= 0) fs::remove(draft, ignored);
    throw InputError({path.string()}, "cannot write it: " + cause);
}

}  // namespace dewline

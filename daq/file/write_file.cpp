#include "daq/file/write_file.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>

#include "daq/file/database_files.hpp"
#include "daq/file/file_descriptor.hpp"
#include "reduction/text/error.hpp"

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

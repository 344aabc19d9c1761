#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

namespace dewline {

/// A file's bytes. Throws InputError if it cannot be read or has more than `limit` of them.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// UTF-8 with LF line ends and no byte-order mark, from UTF-8, UTF-16, UTF-32 or else
/// Windows-1252. Throws InputError, naming `file`, for bytes that are not text.
std::string decode_text(std::string bytes, const std::string& file);

inline std::string read_text(const std::filesystem::path& path, std::size_t limit) {
    return decode_text(read_bytes(path, limit), path.string());
}

}  // namespace dewline

#pragma once

#include <filesystem>
#include <string_view>

namespace dewline {

/// Replaces the file whole or not at all. Throws InputError.
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace dewline

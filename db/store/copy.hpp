#pragma once

#include <filesystem>

#include "db/schema.hpp"

namespace dewline {

/// Writes all that `source` sees as one new file, which is checked and synced before it gets its
/// name. Others may write meanwhile. Throws InputError if the name is taken, and
/// std::runtime_error if the copy cannot be made or is not whole.
void copy_database(const SQLite::Database& source, const std::filesystem::path& target);

/// Whether a database could take this name: it, and those of its log and index, are unused.
bool is_free_name(const std::filesystem::path& database);

}  // namespace dewline

#pragma once

#include <filesystem>

// Closing any descriptor of a file drops every POSIX lock that the process has on it, SQLite's too.
// Another program then takes a live database for an idle one, and deletes its log. So a database,
// once opened, is SQLite's alone: ByteStream and write_file, through which every other file goes,
// ask here first.
namespace dewline {

/// Reserves a database, with its log and its index, until the process ends. Returns the name to
/// open it by: one file must have one name, since the log's name follows from it.
std::filesystem::path reserve_for_sqlite(const std::filesystem::path& database);

/// Whether this is a reserved database, by any name.
bool is_reserved_database(const std::filesystem::path& path);

/// Throws InputError if this is a reserved database, or one of the files that SQLite keeps by it.
void refuse_database_file(const std::filesystem::path& path);

}  // namespace dewline

#pragma once

#include <array>
#include <cstdint>
#include <filesystem>

namespace dewline {

/// Which files an open database's names led to. SQLite goes on writing to a file that has been
/// deleted or moved, without a word, so someone has to look. Nothing here opens a file.
class Placement {
public:
    /// `database` has its log and its index beside it.
    explicit Placement(const std::filesystem::path& database);

    /// With every link followed, as SQLite has it.
    [[nodiscard]] const std::filesystem::path& name() const { return name_; }

    /// Whether all three names still lead to the same files.
    [[nodiscard]] bool holds() const;
    [[nodiscard]] bool database_in_place() const { return in_place(0); }
    /// Whether the database itself, and not only its log, has been written since it was noted.
    [[nodiscard]] bool written() const;
    void note_writing() { files_[0].modified = look_at(0).modified; }

    /// Removes the names of the log and the index, where they still lead to this database's, so
    /// that they are not taken for those of another file of its name.
    void remove_leftovers() const;

private:
    struct File {
        std::pair<std::uint64_t, std::uint64_t> identity;
        std::pair<std::int64_t, std::int64_t> modified;
    };

    [[nodiscard]] File look_at(std::size_t part) const;
    [[nodiscard]] bool in_place(std::size_t part) const;

    std::filesystem::path name_;
    std::array<File, 3> files_{};
};

}  // namespace dewline

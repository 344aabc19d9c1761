#include "db/store/placement.hpp"

#include <sys/stat.h>
#include <unistd.h>

namespace dewline {
namespace {

constexpr std::array suffixes{"", "-wal", "-shm"};

}  // namespace

Placement::Placement(const std::filesystem::path& database) {
    std::error_code ignored;
    name_ = std::filesystem::weakly_canonical(std::filesystem::absolute(database), ignored);
    for (std::size_t part = 0; part < files_.size(); ++part) files_.at(part) = look_at(part);
}

Placement::File Placement::look_at(std::size_t part) const {
    struct stat status{};
    if (stat((name_.string() + suffixes.at(part)).c_str(), &status) != 0) return {};
    return {{status.st_dev, status.st_ino}, {status.st_mtim.tv_sec, status.st_mtim.tv_nsec}};
}

bool Placement::in_place(std::size_t part) const {
    return look_at(part).identity == files_.at(part).identity;
}

bool Placement::holds() const {
    return in_place(0) && in_place(1) && in_place(2);
}

bool Placement::written() const {
    return look_at(0).modified != files_[0].modified;
}

void Placement::remove_leftovers() const {
    for (const std::size_t part : {1U, 2U}) {
        if (in_place(part)) unlink((name_.string() + suffixes.at(part)).c_str());
    }
}

}  // namespace dewline

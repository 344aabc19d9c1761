#include "db/store/writer_lock.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <sys/file.h>

#include "reduction/text/error.hpp"

namespace dewline {

WriterLock::WriterLock(const std::filesystem::path& database)
    : descriptor_(open(database.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644)) {
    if (descriptor_ < 0) {
        throw InputError({database.string()},
                         "cannot open it for writing: " + std::generic_category().message(errno));
    }
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0)
        throw std::runtime_error(database.string() + ": in use by another Dewline service");
}

WriterLock::~WriterLock() {
    flock(descriptor_, LOCK_UN);
}

}  // namespace dewline

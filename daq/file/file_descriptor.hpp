#pragma once

#include <utility>

#include <unistd.h>

namespace dewline {

/// Owns a POSIX file descriptor, or −1.
class FileDescriptor {
public:
    explicit FileDescriptor(int descriptor = -1) : descriptor_(descriptor) {}
    FileDescriptor(FileDescriptor&& other) noexcept
        : descriptor_(std::exchange(other.descriptor_, -1)) {}
    FileDescriptor& operator=(FileDescriptor&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        return *this;
    }
    ~FileDescriptor() {
        if (descriptor_ >= 0) close(descriptor_);
    }

    [[nodiscard]] int get() const { return descriptor_; }
    /// The caller has to close it from here on.
    int release() { return std::exchange(descriptor_, -1); }

private:
    int descriptor_;
};

}  // namespace dewline

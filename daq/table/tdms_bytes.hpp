#pragma once

#include <cstdint>
#include <cstdio>
#include <string>

namespace dewline::tdms {

/// The codes of the types that need more than a size.
enum Type : std::uint32_t {
    text = 0x20,
    moment = 0x44,
    daqmx = 0xFFFF'FFFF,
};

/// The bytes of one value, or 0 for text and for a type that is not known.
std::size_t size_of(std::uint32_t type);
bool is_number(std::uint32_t type);

/// Reads a file at any place, through a small buffer of its own. Throws InputError past the end.
class Bytes {
public:
    static constexpr std::size_t longest_text = 1U << 20U;

    /// The file has to outlast it.
    explicit Bytes(std::FILE* file) : file_(file) {}

    void go_to(std::uint64_t place, bool big_endian) {
        place_ = place;
        big_endian_ = big_endian;
    }
    [[nodiscard]] std::uint64_t place() const { return place_; }

    /// It lasts until the next call.
    std::string_view take(std::uint64_t count);
    std::uint64_t whole(std::size_t size);
    std::uint32_t word() { return static_cast<std::uint32_t>(whole(4)); }
    /// A moment is in seconds since 1970. A type that is no number gives `unknown`.
    double number(std::uint32_t type);
    /// In UTF-8, though older programs wrote Windows-1252.
    std::string text(std::uint64_t length);

private:
    std::FILE* file_;
    std::string buffer_;
    std::uint64_t buffer_start_ = 0;
    std::uint64_t place_ = 0;
    bool big_endian_ = false;
};

}  // namespace dewline::tdms

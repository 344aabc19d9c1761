#include "daq/table/tdms_bytes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <unistd.h>

#include "daq/file/text_file.hpp"
#include "daq/table/time_stamp.hpp"
#include "reduction/numeric.hpp"
#include "reduction/text/error.hpp"

namespace dewline::tdms {
namespace {

constexpr std::size_t buffered = 8192;

enum class Form : std::uint8_t { integer, natural, real, other };

struct Known {
    std::uint32_t type;
    std::size_t size;
    Form form;
};

Known known(std::uint32_t type) {
    using enum Form;
    // After the plain ten come extended reals, reals with a unit, a Boolean and complex numbers.
    static constexpr std::array<Known, 18> all{{
        {10, 8, real},
        {9, 4, real},
        {1, 1, integer},
        {2, 2, integer},
        {3, 4, integer},
        {4, 8, integer},
        {5, 1, natural},
        {6, 2, natural},
        {7, 4, natural},
        {8, 8, natural},
        {11, 16, other},
        {0x1B, 16, other},
        {0x19, 4, real},
        {0x1A, 8, real},
        {0x21, 1, natural},
        {0x08'000C, 8, other},
        {0x10'000D, 16, other},
        {Type::moment, 16, other},
    }};
    const auto* found = std::ranges::find(all, type, &Known::type);
    return found != all.end() ? *found : Known{type, 0, other};
}

}  // namespace

std::size_t size_of(std::uint32_t type) {
    return known(type).size;
}

bool is_number(std::uint32_t type) {
    return known(type).form != Form::other;
}

std::string_view Bytes::take(std::uint64_t count) {
    if (count > longest_text) throw InputError("a text is longer than 1 MiB");
    if (place_ < buffer_start_ || place_ + count > buffer_start_ + buffer_.size()) {
        buffer_.resize(std::max(count, buffered));
        const ssize_t got =
            pread(fileno(file_), buffer_.data(), buffer_.size(), static_cast<off_t>(place_));
        buffer_.resize(static_cast<std::size_t>(std::max<ssize_t>(got, 0)));
        buffer_start_ = place_;
        if (buffer_.size() < count) throw InputError("it ends too soon");
    }
    place_ += count;
    return std::string_view(buffer_).substr(place_ - count - buffer_start_, count);
}

std::uint64_t Bytes::whole(std::size_t size) {
    const std::string_view bytes = take(size);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < size; ++i)
        value = value << 8U | static_cast<unsigned char>(bytes[big_endian_ ? i : size - 1 - i]);
    return value;
}

double Bytes::number(std::uint32_t type) {
    if (type == Type::moment) {
        std::uint64_t fraction = whole(8);
        std::uint64_t seconds = whole(8);
        if (big_endian_) std::swap(fraction, seconds);
        return static_cast<double>(static_cast<std::int64_t>(seconds)) + labview_epoch +
               std::ldexp(static_cast<double>(fraction), -64);
    }
    const Known kind = known(type);
    if (kind.form == Form::other) {
        place_ += kind.size;
        return unknown;
    }
    const std::uint64_t bits = whole(kind.size);
    if (kind.form == Form::natural) return static_cast<double>(bits);
    if (kind.form == Form::real)
        return kind.size == 8 ? std::bit_cast<double>(bits)
                              : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    const std::size_t spare = 64 - 8 * kind.size;
    return static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare);
}

std::string Bytes::text(std::uint64_t length) {
    std::string bytes(take(length));
    std::erase(bytes, '\0');
    if (std::ranges::all_of(bytes, [](char c) { return (c & 0x80) == 0; })) return bytes;
    return decode_text(bytes, {});
}

}  // namespace dewline::tdms

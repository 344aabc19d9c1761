#include "daq/modbus/words.hpp"

#include <bit>
#include <cmath>

namespace dewline {
namespace {

std::uint16_t in_order(const ModbusRegister& port, std::uint16_t word) {
    return port.low_byte_first ? std::rotl(word, 8) : word;
}

/// How far up the whole number the nth register's bits lie.
unsigned shift_of(const ModbusRegister& port, unsigned n) {
    return 16 * (port.low_word_first ? n : words_in(port) - 1 - n);
}

}  // namespace

unsigned words_in(const ModbusRegister& port) {
    if (port.format >= WordFormat::int64) return 4;
    return port.format >= WordFormat::int32 ? 2 : 1;
}

double decode(const ModbusRegister& port, std::span<const std::uint16_t> words) {
    std::uint64_t bits = 0;
    for (unsigned n = 0; n < words_in(port); ++n)
        bits |= std::uint64_t{in_order(port, words[n])} << shift_of(port, n);
    if (port.bit) return static_cast<double>(bits >> *port.bit & 1U);
    switch (port.format) {
        case WordFormat::int16: return static_cast<std::int16_t>(bits);
        case WordFormat::int32: return static_cast<std::int32_t>(bits);
        case WordFormat::int64: return static_cast<double>(static_cast<std::int64_t>(bits));
        case WordFormat::float32: return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
        case WordFormat::float64: return std::bit_cast<double>(bits);
        default: return static_cast<double>(bits);
    }
}

Words encode(const ModbusRegister& port, double signal, std::uint16_t before) {
    std::uint64_t bits = 0;
    if (port.bit) {
        const std::uint64_t mask = 1U << *port.bit;
        bits = (in_order(port, before) & ~mask) | (signal > 0.5 ? mask : 0);
    } else if (port.format == WordFormat::float32) {
        bits = std::bit_cast<std::uint32_t>(static_cast<float>(signal));
    } else {
        bits = port.format == WordFormat::float64
                   ? std::bit_cast<std::uint64_t>(signal)
                   : static_cast<std::uint64_t>(std::llround(signal));
    }
    Words words{};
    for (unsigned n = 0; n < words_in(port); ++n)
        words.at(n) = in_order(port, static_cast<std::uint16_t>(bits >> shift_of(port, n)));
    return words;
}

}  // namespace dewline

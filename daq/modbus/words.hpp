#pragma once

#include <array>
#include <span>

#include "daq/modbus/modbus_link.hpp"

// How a number lies in registers.
namespace dewline {

using Words = std::array<std::uint16_t, 4>;

unsigned words_in(const ModbusRegister& port);
/// From the start of `words`.
double decode(const ModbusRegister& port, std::span<const std::uint16_t> words);
/// For a bit of a register, `before` is what the register holds.
Words encode(const ModbusRegister& port, double signal, std::uint16_t before = 0);

}  // namespace dewline

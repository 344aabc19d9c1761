#pragma once

#include "daq/remote/link.hpp"

namespace dewline {

enum class ModbusTable : std::uint8_t { holding, input, coil, discrete };

inline constexpr Names<ModbusTable, 4> modbus_table_names{{"holding", "input", "coil", "discrete"}};

/// How registers hold a number.
enum class WordFormat : std::uint8_t {
    int16,
    uint16,
    int32,
    uint32,
    float32,
    int64,
    uint64,
    float64
};

struct ModbusRegister {
    ModbusTable table = ModbusTable::holding;
    /// The address, from 0.
    unsigned channel = 0;
    /// If it is not the device's.
    std::optional<unsigned> unit_id;
    WordFormat format = WordFormat::uint16;
    bool low_word_first = false;
    bool low_byte_first = false;
    /// Of a register, from its lowest.
    std::optional<unsigned> bit;
    /// It is written by function 16 or 15, though it is only one register or coil.
    bool as_many = false;
    WritePace pace;

    [[nodiscard]] bool is_coil() const {
        return table == ModbusTable::coil || table == ModbusTable::discrete;
    }
};

using ModbusPort = PortWith<ModbusRegister>;

struct ModbusSettings {
    unsigned unit_id = 1;
    /// The most registers or bits in one request.
    unsigned block = 32;
    /// Frames are those of a serial line, also over TCP.
    bool rtu = false;
};

std::unique_ptr<Link> make_modbus_link(const LinkSettings& link, ModbusSettings settings);

}  // namespace dewline

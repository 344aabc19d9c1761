#pragma once

#include <span>
#include <string>

namespace dewline {

/// What a cell of a log looks like.
enum class CellKind : std::uint8_t {
    empty,
    number,
    /// A logger's word for no reading: NAN, BURN OUT, +OVER, ----.
    no_reading,
    time,
    text,
};

CellKind kind_of_cell(std::string_view cell);

/// ±9.9E+37 and ±999999999, which scanners and recorders write for an overload.
bool is_overload(double value);

/// It has a number, and no more text than anything else.
bool looks_like_data(std::span<const std::string> cells);

}  // namespace dewline

#pragma once

#include <optional>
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

/// "Average", "Max:", "Total".
bool is_summary_word(std::string_view cell);

/// It has a number, and no more text than anything else.
bool looks_like_data(std::span<const std::string> cells);

/// They have a number, and the same kind of cell in each place.
bool same_shape(std::span<const std::string> cells, std::span<const std::string> others);

/// With either decimal mark, to judge what a column is.
std::optional<double> rough_number(const std::string& cell);

}  // namespace dewline

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace dewline {

enum class DecimalMark : std::uint8_t { point, comma };

/// The mark that a cell proves its file to use: "80,1" and "1,418.5" do, "1,418" and "75" do not.
std::optional<DecimalMark> decimal_mark_shown(std::string_view cell);

/// True for "1,418" and "1.418", whose value depends on the mark.
bool could_be_grouped(std::string_view cell);

/// Rewrites the number that starts a cell with a decimal point and no grouping, and leaves what
/// follows it. Throws InputError if the number does not fit the mark.
std::string plain_number(std::string_view cell, DecimalMark mark);

}  // namespace dewline

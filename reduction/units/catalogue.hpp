#pragma once

#include <span>
#include <string_view>

#include "reduction/units/unit.hpp"

namespace dewline {

struct BaseUnit {
    std::string_view symbol;
    Dimension dimension;
    double scale = 1;
    /// Applies when the symbol stands alone. As a factor, a degree is a difference.
    double offset = 0;
    /// Never a factor: in "kg/ms" the letters are metre and second.
    bool alone = false;
};

std::span<const BaseUnit> base_units();

struct QuantityKind {
    std::string_view name;
    Dimension dimension;
    std::string_view si;
    /// Empty where US labs use the same unit.
    std::string_view us;
};

/// Null for a dimension that has no common name.
const QuantityKind* find_kind(const Dimension& dimension);

}  // namespace dewline

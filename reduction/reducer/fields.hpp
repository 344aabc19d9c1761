#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <initializer_list>
#include <span>

#include "reduction/reducer/reducer.hpp"

// Lets a reducer work with structs of named doubles, declared in the order of its layout.
namespace dewline {

template <class Fields>
inline constexpr std::size_t field_count = sizeof(Fields) / sizeof(double);

template <class Fields>
Fields to_fields(std::span<const double> values) {
    std::array<double, field_count<Fields>> flat{};
    std::copy_n(values.begin(), flat.size(), flat.begin());
    return std::bit_cast<Fields>(flat);
}

template <class Fields>
void from_fields(const Fields& fields, std::span<double> values) {
    const auto flat = std::bit_cast<std::array<double, field_count<Fields>>>(fields);
    std::ranges::copy(flat, values.begin());
}

/// One condition for each of the layout's flags, in order.
inline Flags to_flags(std::initializer_list<bool> conditions) {
    Flags flags = 0;
    Flags bit = 1;
    for (const bool raised : conditions) {
        if (raised) flags |= bit;
        bit <<= 1U;
    }
    return flags;
}

}  // namespace dewline

#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {

/// The words for an enumeration's values in files and in the API, in the order of the values.
template <class Enum, std::size_t Count>
struct Names {
    std::array<std::string_view, Count> words;

    [[nodiscard]] std::string_view operator[](Enum value) const {
        return words.at(static_cast<std::size_t>(value));
    }

    /// `what` names the enumeration in the error: "unknown severity ...".
    [[nodiscard]] Enum parse(std::string_view word, std::string_view what) const {
        for (std::size_t i = 0; i < Count; ++i) {
            if (lower_case(words.at(i)) == lower_case(word)) return static_cast<Enum>(i);
        }
        throw InputError("unknown " + std::string(what) + " " + in_quotes(word) + " " +
                         suggest(word, std::vector<std::string>(words.begin(), words.end())));
    }
};

/// The `name` of each item.
template <class Items>
std::vector<std::string> names_of(const Items& items) {
    std::vector<std::string> names;
    names.reserve(std::size(items));
    for (const auto& item : items) names.emplace_back(item.name);
    return names;
}

/// The position of the item with this `name`. `what` names the items in the error.
template <class Items>
std::size_t index_of(const Items& items, std::string_view name, std::string_view what) {
    std::size_t index = 0;
    for (const auto& item : items) {
        if (item.name == name) return index;
        ++index;
    }
    throw InputError("unknown " + std::string(what) + " " + in_quotes(name) + " " +
                     suggest(name, names_of(items)));
}

}  // namespace dewline

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "reduction/text/error.hpp"

namespace dewline {

/// A TOML value with its place. Tables keep the order of the file.
struct Setting {
    enum class Type : std::uint8_t { text, number, flag, list, table };

    std::string name;
    Origin origin;
    Type type = Type::table;
    std::string text;
    double number = 0;
    std::vector<Setting> children;
    /// It came from a template, so it need not apply.
    bool inherited = false;

    [[nodiscard]] const Setting* find(std::string_view key) const;
};

inline constexpr std::size_t deepest_nesting = 16;

/// Throws InputError.
Setting parse_toml(std::string_view text, const std::string& file);

/// Any text, in quotes as a file would have it.
std::string toml_string(const std::string& text);

/// Lays `over` on `base`: tables merge key by key, and anything else is replaced.
void merge(Setting& base, const Setting& over);

}  // namespace dewline

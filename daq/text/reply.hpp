#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reduction/text/names.hpp"

namespace dewline {

enum class NumberForm : std::uint8_t {
    decimal,
    exponent,  ///< It ends in one of two digits, so a number that lost its tail cannot pass.
    hex16,     ///< Four hexadecimal digits, in two's complement.
};

inline constexpr Names<NumberForm, 3> number_form_names{{"decimal", "exponent", "hex16"}};

/// `digits` come after the point.
std::string write_number(double value, NumberForm form, unsigned digits);

/// What a whole reply looks like. {value} is the number, {word} a run of characters with no space
/// or comma, and {any} anything or nothing. A space stands for one or more, and case is ignored.
class ReplyPattern {
public:
    /// A longer reply matches nothing.
    static constexpr std::size_t longest_reply = 1024;
    static constexpr std::size_t longest_pattern = 200;

    /// Throws InputError.
    explicit ReplyPattern(std::string_view pattern = "{value}");

    [[nodiscard]] bool has_value() const { return value_at_ < parts_.size(); }
    [[nodiscard]] const std::string& text() const { return text_; }

    /// Its number, or 0 for a pattern that has none, or nothing if the reply does not match.
    [[nodiscard]] std::optional<double> match(std::string_view reply,
                                              NumberForm form = NumberForm::decimal) const;

private:
    struct Part {
        enum class Kind : std::uint8_t { character, space, word, any, value };

        Kind kind = Kind::character;
        char character = 0;
    };
    /// For each offset in a reply, whether the parts so far can end there.
    using Ends = std::vector<bool>;

    [[nodiscard]] Ends follow(std::string_view reply, std::size_t start, std::size_t first,
                              std::size_t last) const;

    std::string text_;
    std::vector<Part> parts_;
    std::size_t value_at_ = longest_pattern;
};

/// The name in a "{name}" at the start of `text`, or empty. Any other brace is only a brace.
std::string_view placeholder_at(std::string_view text);

}  // namespace dewline

#include "daq/text/reply.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

namespace dewline {
namespace {

bool is_gap(char c) {
    return c == ' ' || c == '\t';
}

bool continues_a_number(char c) {
    return is_digit(c) || c == '.' || c == '-' || c == '+';
}

std::optional<double> take_reply_number(std::string_view& text, NumberForm form) {
    if (form == NumberForm::hex16) {
        const std::string_view digits = text.substr(0, 4);
        std::uint16_t word = 0;
        const auto [end, error] = std::from_chars(digits.begin(), digits.end(), word, 16);
        if (error != std::errc{} || end - digits.begin() != 4) return std::nullopt;
        text.remove_prefix(4);
        return static_cast<std::int16_t>(word);
    }
    const std::string_view whole = text;
    const std::optional<double> value = take_number(text);
    const std::string_view taken = whole.substr(0, whole.size() - text.size());
    const bool ended = taken.size() > 4 && taken[taken.size() - 4] == 'e';
    return form == NumberForm::decimal || ended ? value : std::nullopt;
}

}  // namespace

std::string write_number(double value, NumberForm form, unsigned digits) {
    if (form == NumberForm::hex16)
        return fmt::format("{:04X}", static_cast<std::uint16_t>(std::lround(value)));
    const std::string text = fmt::format("{:.{}f}", value, digits);
    return text.find_first_not_of("-0.") == std::string::npos && text[0] == '-' ? text.substr(1)
                                                                                : text;
}

std::string_view placeholder_at(std::string_view text) {
    const std::size_t end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", 1);
    return text.starts_with('{') && end != std::string_view::npos && text[end] == '}'
               ? text.substr(1, end - 1)
               : std::string_view{};
}

ReplyPattern::ReplyPattern(std::string_view pattern) : text_(pattern) {
    static constexpr Names<std::size_t, 3> wild{{"word", "any", "value"}};
    constexpr std::array kinds{Part::Kind::word, Part::Kind::any, Part::Kind::value};
    if (pattern.size() > longest_pattern)
        throw InputError(
            fmt::format("a reply's pattern has at most {} characters", longest_pattern));
    for (pattern = trim(pattern); !pattern.empty();) {
        const std::string_view name = placeholder_at(pattern);
        Part part{is_gap(pattern[0]) ? Part::Kind::space : Part::Kind::character,
                  lower_case(pattern.substr(0, 1))[0]};
        if (!name.empty()) part.kind = kinds.at(wild.parse(name, "part of a reply"));
        pattern.remove_prefix(name.empty() ? 1 : name.size() + 2);
        if (part.kind == Part::Kind::value) {
            if (has_value()) throw InputError("a reply's pattern can have only one {value}");
            value_at_ = parts_.size();
        }
        if (part.kind != Part::Kind::space || parts_.back().kind != Part::Kind::space)
            parts_.push_back(part);
    }
}

ReplyPattern::Ends ReplyPattern::follow(std::string_view reply, std::size_t start,
                                        std::size_t first, std::size_t last) const {
    Ends ends(reply.size() + 1);
    ends[start] = true;
    for (std::size_t p = first; p < last; ++p) {
        const Part part = parts_[p];
        Ends next(ends.size());
        for (std::size_t i = start; i < ends.size(); ++i) {
            if (part.kind == Part::Kind::any) next[i] = next[i] || ends[i];
            if (i == reply.size()) break;
            const char c = reply[i];
            const bool within = ends[i] || next[i];
            switch (part.kind) {
                case Part::Kind::character: next[i + 1] = ends[i] && c == part.character; break;
                case Part::Kind::space: next[i + 1] = within && is_gap(c); break;
                case Part::Kind::word: next[i + 1] = within && !is_gap(c) && c != ','; break;
                default: next[i + 1] = within;
            }
        }
        ends = std::move(next);
    }
    return ends;
}

std::optional<double> ReplyPattern::match(std::string_view reply, NumberForm form) const {
    const auto garbled = [](char c) { return (c < ' ' && c >= 0 && c != '\t') || c == '\x7f'; };
    if (reply.size() > longest_reply || std::ranges::any_of(reply, garbled)) return std::nullopt;
    const std::string text = lower_case(trim(reply));
    const Ends starts = follow(text, 0, 0, std::min(value_at_, parts_.size()));
    if (!has_value()) return starts.back() ? std::optional(0.0) : std::nullopt;
    const bool loose = value_at_ > 0 && parts_[value_at_ - 1].kind != Part::Kind::character;
    for (std::size_t start = 0; start < text.size(); ++start) {
        // A part that takes anything must not take the front of the number.
        if (!starts[start] || (loose && start > 0 && continues_a_number(text[start - 1]))) continue;
        std::string_view rest = std::string_view(text).substr(start);
        const std::optional<double> value = take_reply_number(rest, form);
        if (value && follow(text, text.size() - rest.size(), value_at_ + 1, parts_.size()).back())
            return value;
    }
    return std::nullopt;
}

}  // namespace dewline

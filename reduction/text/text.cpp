#include "reduction/text/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include <fmt/core.h>

namespace dewline {
namespace {

constexpr std::size_t longest_quotation = 60;

std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
    constexpr std::string_view blank = " \t\r\n";
    const std::size_t first = text.find_first_not_of(blank);
    if (first == std::string_view::npos) return {};
    return text.substr(first, text.find_last_not_of(blank) - first + 1);
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lower;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
    std::size_t found = text.find(from);
    if (found == std::string::npos) return text;
    std::string replaced;
    std::size_t done = 0;
    for (; found != std::string::npos; found = text.find(from, done)) {
        replaced.append(text, done, found - done).append(to);
        done = found + from.size();
    }
    return replaced.append(text, done);
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
    std::string joined;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        if (i > 0) joined += separator;
        joined += parts[i];
    }
    return joined;
}

std::vector<std::string> split(std::string_view text, char separator) {
    std::vector<std::string> parts;
    for (std::size_t start = 0; !text.empty() && start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        parts.emplace_back(text.substr(start, end - start));
        start = end + 1;
    }
    return parts;
}

std::string one_of(const std::vector<std::string>& choices) {
    if (choices.size() < 2) return join(choices, "");
    return join({choices.begin(), choices.end() - 1}, ", ") + " or " + choices.back();
}

std::string in_quotes(std::string_view text) {
    std::size_t length = std::min(text.size(), longest_quotation);
    const auto inside_character = [&] { return (text[length] & 0xC0) == 0x80; };
    while (length > 0 && length < text.size() && inside_character()) --length;
    std::string shown(text.substr(0, length));
    std::ranges::replace_if(shown, [](char c) { return static_cast<unsigned char>(c) < ' '; }, '?');
    return fmt::format("\"{}{}\"", shown, length < text.size() ? "..." : "");
}

std::string suggest(std::string_view wrong, const std::vector<std::string>& choices) {
    if (choices.empty()) return "(there are none)";
    const std::string typed = lower_case(wrong.substr(0, longest_quotation));
    const auto distance = [&](const std::string& to) {
        return edit_distance(typed, lower_case(to));
    };
    const std::string& nearest = *std::ranges::min_element(choices, {}, distance);
    if (distance(nearest) <= typed.size() / 3) {
        return fmt::format("(did you mean \"{}\"?)", nearest);
    }
    return fmt::format("(use {})", one_of(choices));
}

std::optional<double> take_number(std::string_view& text) {
    const char* first = text.data();
    const char* const last = first + text.size();
    if (text.starts_with('+') && !text.starts_with("+-")) ++first;
    double value = 0;
    const auto [end, error] = std::from_chars(first, last, value);
    if (error != std::errc{} || !std::isfinite(value)) return std::nullopt;
    text = {end, last};
    return value;
}

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    const std::optional<double> value = take_number(text);
    return text.empty() ? value : std::nullopt;
}

std::string format_duration(double seconds) {
    const long whole = std::lround(std::clamp(seconds, 0.0, 1e9));
    if (whole < 60) return fmt::format("{} s", whole);
    if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
    return fmt::format("{} h {:02} min", whole / 3600, whole % 3600 / 60);
}

}  // namespace dewline

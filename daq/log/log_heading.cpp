#include "daq/log/log_heading.hpp"

#include <algorithm>
#include <unordered_map>

#include "reduction/text/text.hpp"

namespace dewline {
namespace {

struct Spelling {
    const char* symbol;
    /// In lower case, each between bars.
    std::string_view others;
    double seconds = 0;
};

constexpr std::array<Spelling, 15> spellings{{
    {"s", "|s|sec|secs|second|seconds|sek|sekunden|secondes|seg|segundos|秒|", 1},
    {"min", "|min|mins|minute|minutes|minuten|minutos|分|", 60},
    {"h", "|h|hr|hrs|hour|hours|stunden|heures|horas|", 3600},
    {"days", "|d|day|days|", 86'400},
    {"ms", "|ms|msec|msecs|millis|millisec|millisecond|milliseconds|", 1e-3},
    {"us", "|us|µs|μs|usec|micros|microsecond|microseconds|", 1e-6},
    {"ns", "|ns|nsec|nanosecond|nanoseconds|", 1e-9},
    {"C", "|oc|o c|*c|'c|˚c|celsius|deg_c|deg.c|deg. c|degrees c|degrees celsius|"},
    {"F", "|*f|'f|˚f|fahrenheit|deg_f|deg.f|deg. f|degrees f|"},
    {"K", "|kelvin|"},
    {"V", "|vdc|v dc|vac|volt|volts|volt dc|"},
    {"mV", "|mvdc|millivolts|"},
    {"A", "|amp|amps|amp dc|"},
    {"W", "|watt|watts|"},
    {"ohm", "|ohms|"},
}};

const Spelling* spelling_of(std::string_view unit) {
    static const auto by_word = [] {
        std::unordered_map<std::string, const Spelling*> all;
        for (const Spelling& spelling : spellings) {
            for (const std::string& word : split(spelling.others, '|')) all[word] = &spelling;
        }
        all.erase("");
        return all;
    }();
    if (unit.ends_with('.')) unit.remove_suffix(1);
    const auto found = by_word.find(lower_case(unit));
    return found != by_word.end() ? found->second : nullptr;
}

bool names_a_unit(const std::string& text) {
    return is_unit_symbol(usual_spelling(text)) || seconds_in(text);
}

/// "Temp, °C", "T / K" and "Temp °C".
std::optional<Table::Column> unit_at_end(const std::string& text) {
    for (const std::string_view mark : {", ", " / ", " in ", "°"}) {
        const std::size_t place = text.rfind(mark);
        if (place == std::string::npos || place == 0) continue;
        const std::string unit(trim(text.substr(place + (mark == "°" ? 0 : mark.size()))));
        // A lone letter after a comma is more often a label, as in "Wall, A".
        if (names_a_unit(unit) && (unit.size() > 1 || mark != ", " || unit == "s" || unit == "%"))
            return Table::Column{std::string(trim(text.substr(0, place))), unit};
    }
    return std::nullopt;
}

/// "101 (°C)- T_in" and "T1_degC". Both keep their whole names.
std::optional<Table::Column> unit_within(const std::string& heading) {
    const std::size_t close = heading.find(')');
    const std::size_t degrees = heading.rfind("_deg");
    std::string unit = degrees != std::string::npos ? heading.substr(degrees + 1) : "";
    if (close != std::string::npos) unit = split_heading(heading.substr(0, close + 1)).unit;
    if (unit.size() < 2 || !names_a_unit(unit)) return std::nullopt;
    return Table::Column{heading, usual_spelling(unit)};
}

}  // namespace

bool is_unit_symbol(std::string_view text) {
    try {
        return !text.empty() && !is_digit(text[0]) && !parse_unit(text).symbol.empty();
    } catch (const InputError&) {
        return false;
    }
}

std::string usual_spelling(const std::string& unit) {
    if (unit == "oF") return "F";
    const Spelling* spelling = spelling_of(unit);
    return spelling == nullptr || is_unit_symbol(unit) ? unit : spelling->symbol;
}

Table::Column name_and_unit(const std::string& heading) {
    const auto tidy = [](Table::Column column) {
        while (column.name.size() > 1 && column.name.ends_with('_')) column.name.pop_back();
        return Table::Column{column.name, usual_spelling(column.unit)};
    };
    std::string plain = heading;
    for (const auto& [wide, narrow] : {std::pair{"（", "("}, {"）", ")"}, {"［", "["}, {"］", "]"}})
        plain = replace_all(std::move(plain), wide, narrow);
    const Table::Column last = split_heading(plain);
    if (last.name.empty()) return {heading, ""};
    if (names_a_unit(last.unit)) return tidy(last);
    const Table::Column inner = split_heading(last.name);
    if (!inner.name.empty() && names_a_unit(inner.unit)) return tidy(inner);
    if (plain.ends_with(']')) return {last.name, last.unit};
    const std::optional<Table::Column> loose = unit_at_end(last.name);
    if (!loose) return unit_within(heading).value_or(Table::Column{heading, ""});
    // Degrees are given as a rig file has them.
    return tidy({loose->name, replace_all(loose->unit, "°", "")});
}

std::string unit_after_number(const std::string& cell) {
    const std::size_t end = cell.find_first_not_of("0123456789+-.,eE");
    if (end == 0 || end == std::string::npos || !is_digit(cell[end - 1])) return {};
    const std::string unit(trim(std::string_view(cell).substr(end)));
    return unit != "%" && unit.find_first_of("0123456789") != 0 &&
                   (unit.size() > 1 || cell[end] == ' ') && unit.find(' ') == std::string::npos &&
                   names_a_unit(unit)
               ? unit
               : "";
}

std::optional<double> seconds_in(std::string_view unit) {
    const Spelling* spelling = spelling_of(unit);
    if (spelling == nullptr || spelling->seconds == 0) return std::nullopt;
    return spelling->seconds;
}

std::vector<std::string> words_in(std::string_view name) {
    std::string spaced;
    for (std::size_t i = 0; i < name.size(); ++i) {
        const bool hump =
            i > 0 && name[i - 1] >= 'a' && name[i - 1] <= 'z' && name[i] >= 'A' && name[i] <= 'Z';
        if (hump) spaced += ' ';
        spaced += is_letter(name[i]) || is_digit(name[i]) || (name[i] & 0x80) != 0 ? name[i] : ' ';
    }
    std::vector<std::string> words = split(lower_case(spaced), ' ');
    std::erase(words, "");
    return words;
}

std::optional<std::string> time_named(const std::string& name) {
    constexpr std::string_view times =
        "|time|timestamp|datetime|elapsed|runtime|uptime|epoch|unixtime|duration|zeit|laufzeit|"
        "temps|tiempo|tempo|tijd|tid|czas|aika|время|時間|時刻|経過時間|时间|";
    constexpr std::string_view qualifiers =
        "|stamp|date|relative|rel|absolute|abs|test|run|running|total|unix|posix|utc|local|since|"
        "from|start|in|system|sample|scan|log|logging|experiment|measurement|process|passed|";
    std::string unit;
    bool timed = false;
    for (const std::string& word : words_in(name)) {
        const auto among = [&](std::string_view list) {
            return list.find("|" + word + "|") != std::string_view::npos;
        };
        // "T_s" and "T_min" are temperatures.
        if (among(times) || (word == "t" && name.starts_with('t'))) {
            timed = true;
        } else if (seconds_in(word)) {
            unit = spelling_of(word)->symbol;
            timed = timed || word.size() > 3 || word == "sec";
        } else if (!among(qualifiers)) {
            return std::nullopt;
        }
    }
    return timed ? std::optional(unit) : std::nullopt;
}

}  // namespace dewline

#include "daq/settings/section.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

#include <fmt/core.h>

namespace dewline {
namespace {

using Type = Setting::Type;

Tolerance parse_tolerance(std::string_view text, const Unit& like) {
    Tolerance tolerance;
    while (!text.empty()) {
        const std::size_t plus = std::min(text.find(" + "), text.size());
        const std::string_view part = trim(text.substr(0, plus));
        text.remove_prefix(std::min(plus + 3, text.size()));
        if (part.ends_with(" of reading") || part.ends_with(" of target")) {
            tolerance.relative += parse_quantity(part.substr(0, part.rfind(" of ")), {});
        } else if (part.ends_with('%') && like.dimension != Dimension{}) {
            throw InputError(fmt::format("write \"{} of reading\", or give a unit", part));
        } else {
            tolerance.absolute += parse_quantity(part, like.as_difference());
        }
    }
    return tolerance;
}

}  // namespace

Section::Section(Setting table, std::string subject)
    : table_(std::move(table)), subject_(std::move(subject)) {
    if (table_.type != Type::table) fail("must be a table");
}

void Section::allow(const std::vector<std::string>& keys) const {
    for (const Setting& child : table_.children) {
        if (std::ranges::find(keys, child.name) != keys.end()) continue;
        fail(child.name, "unknown key " + in_quotes(child.name) + " " + suggest(child.name, keys));
    }
}

void Section::finish() const {
    for (const Setting& child : table_.children) {
        if (child.inherited || read_.contains(child.name)) continue;
        fail(child.name, "the key " + in_quotes(child.name) + " does not apply here");
    }
}

void Section::pass_over() {
    for (const Setting& child : table_.children) read_.insert(child.name);
}

std::string Section::only_one_of(const std::vector<std::string>& keys) const {
    std::vector<std::string> found;
    std::ranges::copy_if(keys, std::back_inserter(found),
                         [&](const auto& key) { return has(key); });
    if (found.empty()) fail("needs one of the keys " + one_of(keys));
    if (found.size() > 1)
        fail(found[1], fmt::format(R"(cannot have both "{}" and "{}")", found[0], found[1]));
    return found[0];
}

Origin Section::origin_of(std::string_view key) const {
    const Setting* setting = table_.find(key);
    return setting != nullptr ? setting->origin : table_.origin;
}

void Section::fail(std::string_view cause) const {
    throw InputError(table_.origin, fmt::format("{}: {}", subject_, cause));
}

void Section::fail(std::string_view key, std::string_view cause) const {
    throw InputError(origin_of(key), fmt::format("{}: {}", subject_, cause));
}

void Section::fail_at(const Setting& setting, std::string_view cause) const {
    throw InputError(setting.origin, fmt::format("{}: \"{}\" {}", subject_, setting.name, cause));
}

const Setting& Section::require(std::string_view key) {
    const Setting* setting = table_.find(key);
    if (setting == nullptr) fail(fmt::format("the key \"{}\" is missing", key));
    read_.emplace(key);
    return *setting;
}

std::string Section::text(std::string_view key) {
    const Setting& setting = require(key);
    if (setting.type != Type::text) fail_at(setting, "must be text in quotes");
    return setting.text;
}

std::string Section::text(std::string_view key, std::string fallback) {
    return has(key) ? text(key) : std::move(fallback);
}

std::vector<std::string> Section::texts(std::string_view key) {
    const Setting& setting = require(key);
    if (setting.type != Type::list) return {text(key)};
    std::vector<std::string> items;
    for (const Setting& item : setting.children) {
        if (item.type != Type::text) fail_at(item, "must be a list of texts in quotes");
        items.push_back(item.text);
    }
    return items;
}

bool Section::flag(std::string_view key) {
    if (!has(key)) return false;
    const Setting& setting = require(key);
    if (setting.type != Type::flag) fail_at(setting, "must be true or false");
    return setting.number != 0;
}

unsigned Section::whole(std::string_view key, unsigned least, unsigned most) {
    const Setting& setting = require(key);
    if (setting.type != Type::number || std::floor(setting.number) != setting.number ||
        setting.number < least || setting.number > most) {
        fail_at(setting, fmt::format("must be a whole number from {} to {}", least, most));
    }
    return static_cast<unsigned>(setting.number);
}

std::optional<unsigned> Section::whole_if_given(std::string_view key, unsigned least,
                                                unsigned most) {
    return has(key) ? std::optional(whole(key, least, most)) : std::nullopt;
}

double Section::quantity_of(const Setting& setting, const Unit& like) const {
    if (setting.type == Type::number) return setting.number;
    if (setting.type != Type::text) fail_at(setting, "must be a quantity, such as \"7.04 mm\"");
    return with_origin(setting.origin, fmt::format("{}: \"{}\"", subject_, setting.name),
                       [&] { return parse_quantity(setting.text, like); });
}

double Section::quantity(std::string_view key, const Unit& like) {
    return quantity_of(require(key), like);
}

std::optional<double> Section::quantity_if_given(std::string_view key, const Unit& like) {
    return has(key) ? std::optional(quantity(key, like)) : std::nullopt;
}

double Section::positive(std::string_view key, const Unit& like) {
    const double value = quantity(key, like);
    if (value <= 0) fail_at(require(key), "must be more than zero");
    return value;
}

std::vector<double> Section::quantities(std::string_view key, const Unit& like) {
    const Setting& setting = require(key);
    if (setting.type != Type::list) fail_at(setting, "must be a list in brackets");
    std::vector<double> values;
    values.reserve(setting.children.size());
    for (const Setting& item : setting.children) values.push_back(quantity_of(item, like));
    return values;
}

Interval Section::interval(std::string_view key, const Unit& like) {
    const std::vector<double> ends = quantities(key, like);
    if (ends.size() != 2 || ends[0] >= ends[1]) fail_at(require(key), "must be [low, high]");
    return {ends[0], ends[1]};
}

Seconds Section::time(std::string_view key, std::optional<Seconds> fallback) {
    if (fallback && !has(key)) return *fallback;
    const Seconds value{quantity(key, parse_unit("s"))};
    if (value < Seconds{} || value > std::chrono::weeks{1}) {
        fail_at(require(key), "must be from zero to a week");
    }
    return value;
}

std::optional<Tolerance> Section::tolerance(std::string_view key, const Unit& like) {
    if (!has(key)) return std::nullopt;
    const Setting& setting = require(key);
    const Tolerance tolerance =
        setting.type == Type::text && !setting.text.empty()
            ? parsed(key, [&](const std::string& text) { return parse_tolerance(text, like); })
            : Tolerance{.absolute = quantity(key, like)};
    if (tolerance.absolute < 0 || tolerance.relative < 0) fail_at(setting, "cannot be negative");
    return tolerance;
}

Section Section::child(std::string_view key) {
    return {has(key) ? require(key) : Setting{.name = std::string(key), .origin = table_.origin},
            fmt::format("[{}]", key)};
}

std::vector<Section> Section::entries(std::string_view key, std::string_view noun) {
    if (!has(key)) return {};
    const Setting& setting = require(key);
    if (setting.type != Type::table && setting.type != Type::list)
        fail_at(setting, "must be a table");
    std::vector<Section> sections;
    for (const Setting& entry : setting.children) {
        if (setting.type == Type::list && noun != key)
            fail_at(setting, "must be a table of named tables");
        sections.emplace_back(entry, noun == key
                                         ? std::string(noun)
                                         : fmt::format("{} {}", noun, in_quotes(entry.name)));
    }
    return sections;
}

std::string path_beside(const Section& section, const std::string& name) {
    return std::filesystem::path(section.origin().file).parent_path() / name;
}

}  // namespace dewline

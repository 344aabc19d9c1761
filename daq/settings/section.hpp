#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "daq/reading.hpp"
#include "daq/settings/setting.hpp"
#include "reduction/uncertainty/propagation.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

/// Typed access to one table of a rig file. Every failure is an InputError with the file, the line
/// and the table's subject. Getters without a fallback require their key.
class Section {
public:
    Section(Setting table, std::string subject);

    [[nodiscard]] const std::string& name() const { return table_.name; }
    [[nodiscard]] const Origin& origin() const { return table_.origin; }
    [[nodiscard]] const Setting& table() const { return table_; }
    [[nodiscard]] bool has(std::string_view key) const { return table_.find(key) != nullptr; }

    /// Refuses any other key. It comes first, so that a misspelling is reported as one.
    void allow(const std::vector<std::string>& keys) const;
    /// Refuses a key that nothing has read: it does not apply to this kind of entry.
    void finish() const;
    /// Takes every key as read.
    void pass_over();

    /// Which one of `keys` is here.
    [[nodiscard]] std::string only_one_of(const std::vector<std::string>& keys) const;

    [[noreturn]] void fail(std::string_view cause) const;
    [[noreturn]] void fail(std::string_view key, std::string_view cause) const;

    /// Runs `parse` on a key's text, and gives the key's place to any error.
    template <class Parse>
    auto parsed(std::string_view key, const Parse& parse) {
        const std::string value = text(key);
        return with_origin(origin_of(key), subject_, [&] { return parse(value); });
    }

    std::string text(std::string_view key);
    std::string text(std::string_view key, std::string fallback);
    /// A list, or one text.
    std::vector<std::string> texts(std::string_view key);
    bool flag(std::string_view key);
    unsigned whole(std::string_view key, unsigned least, unsigned most);
    std::optional<unsigned> whole_if_given(std::string_view key, unsigned least, unsigned most);

    double quantity(std::string_view key, const Unit& like);
    std::optional<double> quantity_if_given(std::string_view key, const Unit& like);
    double positive(std::string_view key, const Unit& like);
    std::vector<double> quantities(std::string_view key, const Unit& like);
    Interval interval(std::string_view key, const Unit& like);
    /// From zero to a week.
    Seconds time(std::string_view key, std::optional<Seconds> fallback = {});
    /// "0.2 K", "0.1 % of reading", "1 % of target", or one of each kind joined by "+".
    std::optional<Tolerance> tolerance(std::string_view key, const Unit& like);

    /// An empty table if the key is absent.
    Section child(std::string_view key);
    /// The tables inside a table or a list, each called `noun` in errors.
    std::vector<Section> entries(std::string_view key, std::string_view noun);

    [[nodiscard]] Origin origin_of(std::string_view key) const;
    [[nodiscard]] const std::string& subject() const { return subject_; }

private:
    const Setting& require(std::string_view key);
    [[nodiscard]] double quantity_of(const Setting& setting, const Unit& like) const;
    [[noreturn]] void fail_at(const Setting& setting, std::string_view cause) const;

    Setting table_;
    std::string subject_;
    std::set<std::string, std::less<>> read_;
};

template <class Enum, std::size_t Count>
Enum choice(Section& section, std::string_view key, const Names<Enum, Count>& names,
            std::string_view what) {
    return section.parsed(key, [&](const std::string& word) { return names.parse(word, what); });
}

/// A file that the section names, which is relative to the section's own file.
std::string path_beside(const Section& section, const std::string& name);

}  // namespace dewline

#include "daq/text/profile.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "daq/file/text_file.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/remote/link_setup.hpp"

namespace dewline {
namespace {

constexpr std::size_t largest_profile = 1U << 20U;
constexpr std::size_t longest_command = 1024;

bool has_controls(std::string_view text) {
    return std::ranges::any_of(text, [](char c) { return c >= 0 && c < ' '; });
}

/// A section's texts, with their placeholders filled in.
class Filler {
public:
    Filler(Section& section, const Fillings& defaults, const Fillings& given)
        : section_(&section), defaults_(&defaults), given_(&given) {}

    std::string text(std::string_view key) { return filled(key, section_->text(key, "")); }

    std::vector<std::string> commands(std::string_view key) {
        std::vector<std::string> all;
        if (section_->has(key)) all = section_->texts(key);
        for (std::string& each : all) each = checked(key, filled(key, each));
        return all;
    }

    std::string command(std::string_view key) {
        return section_->has(key) ? checked(key, text(key)) : "";
    }

    ReplyPattern pattern(std::string_view key, const std::string& text) {
        const std::string whole = filled(key, text);
        return with_origin(section_->origin_of(key), section_->subject(),
                           [&] { return ReplyPattern(whole); });
    }

    std::vector<ReplyPattern> patterns(std::string_view key) {
        std::vector<ReplyPattern> all;
        if (!section_->has(key)) return all;
        for (const std::string& each : section_->texts(key)) all.push_back(pattern(key, each));
        return all;
    }

    TextQuery query(std::string_view key) {
        if (!section_->has(key)) section_->fail("the key " + in_quotes(key) + " is missing");
        Section table = section_->child(key);
        table.allow({"ask", "reply"});
        Filler inner(table, *defaults_, *given_);
        return {inner.checked("ask", inner.filled("ask", table.text("ask"))),
                inner.pattern("reply", table.text("reply"))};
    }

private:
    [[nodiscard]] std::string checked(std::string_view key, std::string command) const {
        if (command.empty() || command.size() > longest_command)
            section_->fail(key, fmt::format("a command has 1 to {} characters", longest_command));
        if ((key == "write") != (command.find("{value}") != std::string::npos))
            section_->fail(key, R"("write" needs a {value}, and no other command can have one)");
        return command;
    }

    [[nodiscard]] std::string filled(std::string_view key, std::string_view text) const {
        std::string whole;
        while (!text.empty()) {
            const std::string_view name = placeholder_at(text);
            const bool kept = name.empty() || name == "value" || name == "any" || name == "word";
            whole += kept ? std::string(1, text[0]) : filling(key, name);
            text.remove_prefix(kept ? 1 : name.size() + 2);
        }
        return whole;
    }

    [[nodiscard]] const std::string& filling(std::string_view key, std::string_view name) const {
        if (const auto given = given_->find(name); given != given_->end()) return given->second;
        const auto usual = defaults_->find(name);
        if (usual == defaults_->end())
            section_->fail(key, fmt::format("{{{}}} is not listed in [with]", name));
        if (usual->second.empty()) throw InputError(fmt::format("it needs with.{} = ...", name));
        return usual->second;
    }

    Section* section_;
    const Fillings* defaults_;
    const Fillings* given_;
};

std::string word_of(Section& section, const Setting& setting) {
    if (setting.type == Setting::Type::number)
        return fmt::format("{}", section.quantity(setting.name, {}));
    std::string word = section.text(setting.name);
    if (has_controls(word) || word.find_first_of(";{}") != std::string::npos)
        section.fail(setting.name, in_quotes(setting.name) +
                                       " cannot hold a semicolon, a brace or a control character");
    return word;
}

void read_writing(Section& section, Filler& filler, TextVariable& variable) {
    variable.write = filler.command("write");
    variable.on = filler.command("on");
    variable.off = filler.command("off");
    if (variable.on.empty() != variable.off.empty() ||
        (!variable.on.empty() && !variable.write.empty()))
        section.fail(R"(a switch has both "on" and "off", and no "write")");
    if (!variable.on.empty())
        variable.reads_on = section.quantity_if_given("reads_on", {}).value_or(1);
    if (variable.write.empty()) return;
    variable.digits = section.whole_if_given("digits", 0, 9).value_or(variable.digits);
    if (variable.form == NumberForm::hex16) {
        variable.digits = 0;
        variable.range = {-32768 * variable.scale, 32767 * variable.scale};
    }
    if (section.has("range")) variable.range = section.interval("range", {});
    if (section.has("within")) variable.within = section.positive("within", {});
    variable.before_use = filler.command("before_use");
    variable.when_safe = filler.command("when_safe");
    variable.pace.least_interval = section.time("least_interval", Seconds{});
}

}  // namespace

double TextVariable::rounded(double value) const {
    if (write.empty()) return std::round(value);
    const double steps = std::pow(10, digits);
    return std::round(value / scale * steps) / steps * scale;
}

std::string TextVariable::command_for(double value) const {
    if (write.empty()) return value > 0.5 ? on : off;
    return replace_all(write, "{value}", write_number(value / scale, form, digits));
}

TextProfile::TextProfile(const std::string& text, const std::string& file)
    : file_(parse_toml(text, file)), link_{.baud = 0} {
    Section section(file_, "profile");
    if (section.whole("format", 1, 1000) > format)
        section.fail("format", fmt::format("this Dewline reads profiles up to format {}", format));
    section.allow({"format", "name", "tested", "link", "with", "command_end", "reply_ends",
                   "pause_after_query", "pause_after_command", "identify", "setup", "acknowledge",
                   "check", "errors", "variables"});
    name_ = section.text("name");
    tested_ = section.text("tested", "");
    Section link = section.child("link");
    link.allow({"port", "baud", "parity", "data_bits", "stop_bits", "flow", "poll", "timeout"});
    link_.port = link.whole_if_given("port", 1, 65535).value_or(0);
    read_serial_keys(link, link_);
    read_poll_keys(link, link_);

    Section with = section.child("with");
    Fillings trial;
    for (const Setting& each : with.table().children) {
        defaults_[each.name] = word_of(with, each);
        // This passes for a number, a word and a unit.
        if (defaults_[each.name].empty())
            trial[each.name] = each.name.ends_with("unit") ? "m" : "1";
    }
    static_cast<void>(dialect(trial));
    if (variables().empty() || variables().size() > most_variables)
        section.fail("variables", fmt::format("a profile has 1 to {} variables", most_variables));
    for (const std::string& name : variables()) static_cast<void>(variable(name, trial));
}

std::vector<std::string> TextProfile::variables() const {
    return names_of(Section(file_, "profile").child("variables").table().children);
}

Fillings TextProfile::fillings(Section& section, Fillings given) const {
    std::vector<std::string> known;
    for (const auto& [name, word] : defaults_) known.push_back(name);
    Section with = section.child("with");
    with.allow(known);
    for (const Setting& each : with.table().children) given[each.name] = word_of(with, each);
    for (const char* key : {"channel", "type"}) {
        const Setting* setting = section.table().find(key);
        if (setting != nullptr && defaults_.contains(key)) given[key] = word_of(section, *setting);
    }
    return given;
}

Dialect TextProfile::dialect(const Fillings& given) const {
    Section section(file_, "profile");
    Filler filler(section, defaults_, given);
    Dialect dialect{.command_end = section.text("command_end", "\n"),
                    .reply_ends = section.text("reply_ends", "\r\n"),
                    .pause_after_query = section.time("pause_after_query", Seconds{}),
                    .pause_after_command = section.time("pause_after_command", Seconds{}),
                    .identify = filler.query("identify"),
                    .setup = filler.commands("setup"),
                    .errors = filler.patterns("errors")};
    if (dialect.reply_ends.empty())
        section.fail("reply_ends", "give a character that ends a reply");
    if (std::max(dialect.pause_after_query, dialect.pause_after_command) > Seconds{2})
        section.fail("a pause is 2 s at most, since it also delays a safe value");
    if (section.has("acknowledge"))
        dialect.acknowledge = filler.pattern("acknowledge", section.text("acknowledge"));
    if (section.has("check")) dialect.check = filler.query("check");
    return dialect;
}

TextVariable TextProfile::variable(const std::string& name, const Fillings& given) const {
    const Section all = Section(file_, "profile").child("variables");
    Section section(all.table().children[index_of(all.table().children, name, "variable")],
                    "variable " + in_quotes(name));
    section.allow({"unit", "number", "scale", "digits", "setup", "read", "reply", "overloads",
                   "reads_on", "write", "on", "off", "before_use", "when_safe", "range", "within",
                   "least_interval"});
    Filler filler(section, defaults_, given);
    const std::string unit = filler.text("unit");
    TextVariable variable{.unit = with_origin(section.origin_of("unit"), section.subject(),
                                              [&] { return parse_unit(unit); }),
                          .setup = filler.commands("setup"),
                          .read = filler.commands("read"),
                          .reply = filler.pattern("reply", section.text("reply", "{value}")),
                          .overloads = filler.patterns("overloads")};
    if (!variable.reply.has_value()) section.fail("reply", R"("reply" needs a {value})");
    if (section.has("number"))
        variable.form = choice(section, "number", number_form_names, "number");
    if (section.has("scale")) variable.scale = section.positive("scale", {});
    read_writing(section, filler, variable);
    if (variable.read.empty() && variable.write.empty() && variable.on.empty())
        section.fail(R"(it needs "read", "write", or "on" and "off")");
    section.finish();
    return variable;
}

std::vector<std::string> shipped_profiles() {
    std::vector<std::string> names;
    std::error_code absent;
    for (const auto& entry :
         std::filesystem::directory_iterator(shipped_folder() / "instruments", absent)) {
        if (entry.path().extension() == ".toml") names.push_back(entry.path().stem());
    }
    std::ranges::sort(names);
    return names;
}

std::string profile_file(Section& section) {
    const std::string name = section.text("profile");
    return name.ends_with(".toml") ? path_beside(section, name)
                                   : std::string(profile_prefix) + lower_case(name);
}

std::string read_profile_file(const std::string& name) {
    if (!name.starts_with(profile_prefix)) return read_text(name, largest_profile);
    const std::string own = name.substr(profile_prefix.size());
    const std::vector<std::string> shipped = shipped_profiles();
    if (std::ranges::count(shipped, own) == 0)
        throw InputError(fmt::format("unknown profile {}: choose from {}, or name a .toml file",
                                     in_quotes(own), one_of(shipped)));
    return read_text(shipped_folder() / "instruments" / (own + ".toml"), largest_profile);
}

}  // namespace dewline

#pragma once

#include <map>

#include "daq/remote/link.hpp"
#include "daq/settings/section.hpp"
#include "daq/text/reply.hpp"

namespace dewline {

/// The words that stand for "{name}" in a profile.
using Fillings = std::map<std::string, std::string, std::less<>>;

struct TextQuery {
    std::string ask;
    ReplyPattern reply;
};

/// One thing that an instrument measures or sets, with nothing left to fill in but {value}.
struct TextVariable {
    Unit unit;
    NumberForm form = NumberForm::decimal;
    /// The value of 1 in a reply or a command, in `unit`.
    double scale = 1;
    unsigned digits = 2;

    std::vector<std::string> setup;
    /// Only the last is answered.
    std::vector<std::string> read;
    ReplyPattern reply;
    std::vector<ReplyPattern> overloads;
    /// What a switch reads when it is on. With any other reading it is off.
    double reads_on = 1;

    std::string write;
    std::string on;
    std::string off;
    /// For an output: sent when it has left its safe value, and when it has gone back.
    std::string before_use;
    std::string when_safe;
    Interval range{unknown, unknown};
    /// How far its reading may be from what was written, in `unit`.
    double within = 0;
    WritePace pace;

    /// The nearest value that can be written.
    [[nodiscard]] double rounded(double value) const;
    /// A switch takes 0 and 1.
    [[nodiscard]] std::string command_for(double value) const;
};

/// How an instrument is talked to, whatever the variable.
struct Dialect {
    std::string command_end = "\n";
    std::string reply_ends = "\r\n";
    Seconds pause_after_query{};
    Seconds pause_after_command{};
    TextQuery identify;
    std::vector<std::string> setup;
    /// What it answers to a command that is not a query, if anything.
    std::optional<ReplyPattern> acknowledge;
    /// Asked after such commands. Any other reply, or a {value} that is not 0, is an error.
    std::optional<TextQuery> check;
    std::vector<ReplyPattern> errors;
};

/// An instrument's profile, as docs/profiles.md describes it. Every failure is an InputError.
class TextProfile {
public:
    static constexpr unsigned format = 1;
    static constexpr std::size_t most_variables = 200;

    /// Checks all that does not depend on a rig's fillings.
    TextProfile(const std::string& text, const std::string& file);

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const std::string& tested() const { return tested_; }
    /// What a device has unless it says otherwise. A port or a baud rate of 0 is not known.
    [[nodiscard]] const LinkSettings& link() const { return link_; }
    [[nodiscard]] std::vector<std::string> variables() const;

    /// Lays a section's "with" and "channel" over `given`.
    [[nodiscard]] Fillings fillings(Section& section, Fillings given = {}) const;
    [[nodiscard]] Dialect dialect(const Fillings& given) const;
    [[nodiscard]] TextVariable variable(const std::string& name, const Fillings& given) const;

private:
    Setting file_;
    std::string name_;
    std::string tested_;
    LinkSettings link_;
    /// An empty one has no default.
    Fillings defaults_;
};

/// Among a rig's files, a shipped profile has its name behind this.
inline constexpr std::string_view profile_prefix = "profile:";

std::vector<std::string> shipped_profiles();
/// The name among a rig's files of what a section's "profile" names.
std::string profile_file(Section& section);
std::string read_profile_file(const std::string& name);

}  // namespace dewline

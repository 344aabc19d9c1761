#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace dewline::cli {

/// An option of a command, whose rules are set by chaining.
class Option {
public:
    explicit Option(CLI::Option* option) : option_(option) {}

    Option required();
    Option needs(Option other);
    /// The heading under which --help lists it.
    Option group(const std::string& heading);
    Option within(std::int64_t least, std::int64_t most);
    Option positive();
    Option or_with_commas();

private:
    CLI::Option* option_;
};

/// What is done for the command that was typed.
struct Actions {
    std::function<int()> run;
    /// Comes after bad usage or an exception. What it returns is said last.
    std::function<std::string()> after_failure;
};

/// One command's part of the command line. CLI11 stays behind it, since it is slow to compile.
class Command {
public:
    using Table = std::vector<std::pair<const CLI::App*, std::shared_ptr<Actions>>>;

    Command(CLI::App& app, Table& table);

    /// Returns the options for `run`, which are filled in as they were typed. It gives the exit
    /// status, and throws InputError for bad input.
    template <class Options>
    Options& runs(int (*run)(const Options&)) {
        const auto options = std::make_shared<Options>();
        actions_->run = [run, options] { return run(*options); };
        return *options;
    }
    void after_failure(std::function<std::string()> action) {
        actions_->after_failure = std::move(action);
    }

    /// A name without dashes is a positional argument. A list's option may be repeated.
    Option option(const std::string& name, std::string& text, const std::string& help = "");
    Option option(const std::string& name, std::vector<std::string>& list,
                  const std::string& help = "");
    Option option(const std::string& name, std::size_t& number, const std::string& help = "");
    Option option(const std::string& name, std::int64_t& number, const std::string& help = "");
    Option flag(const std::string& name, bool& given, const std::string& help);

    /// A command within this one, which then needs one of them.
    Command verb(const std::string& name, const std::string& summary);
    void footer(const std::string& text);

    /// What was typed for an option, even if the rest of the line could not be read.
    [[nodiscard]] std::vector<std::string> typed(const std::string& name) const;

private:
    CLI::App* app_;
    Table* table_;
    /// The table owns them, since they may hold a copy of this.
    Actions* actions_;
};

struct CommandSpec {
    const char* name = "";
    /// A command with none is left out of --help.
    const char* summary = "";
    void (*declare)(Command& command) = nullptr;
};

/// As ui/CMakeLists.txt lists them.
const std::vector<CommandSpec>& commands();

}  // namespace dewline::cli

#pragma once

#include <optional>
#include <set>
#include <string>

#include "control/runtime/scanner.hpp"
#include "ui/server/json.hpp"

namespace dewline {

/// The JSON object that comes with a command. Every failure is an InputError.
class Arguments {
public:
    /// An empty body is an empty object.
    explicit Arguments(const std::string& body);

    [[nodiscard]] bool has(const std::string& key) const;
    std::string text(const std::string& key);
    std::optional<std::string> text_if_given(const std::string& key);
    std::vector<std::string> texts(const std::string& key);
    /// None, if the key is absent.
    std::vector<Arguments> objects(const std::string& key);
    bool flag(const std::string& key, bool fallback);
    /// A number in SI, or text with a unit.
    double quantity(const std::string& key, const Unit& like);
    /// From 1 up.
    std::int64_t ordinal(const std::string& key);

    /// Refuses any key that has not been asked for.
    void finish() const;

private:
    const Json& require(const std::string& key);

    Json object_;
    std::set<std::string> asked_;
};

/// The commands that go to the scan thread.
std::vector<std::string> scan_command_names();
Scanner::Request parse_scan_command(const std::string& name, Arguments& arguments, const Rig& rig,
                                    const Scanner& scanner);

Annotation parse_annotation(Arguments& arguments, const Rig& rig);

}  // namespace dewline

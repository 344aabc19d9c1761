#pragma once

#include "daq/remote/link.hpp"
#include "daq/settings/setting.hpp"

namespace dewline {

struct ProgramSettings {
    std::vector<std::string> command;
    /// Where it runs.
    std::string folder;
    /// Handed to the program as they are.
    Setting settings;
    Seconds timeout{};
    Seconds start_timeout{};
};

struct ProgramVariable {
    std::string variable;
    std::string unit;
    WritePace pace;
};

/// A child process that exchanges lines of JSON, as docs/programs.md describes.
std::unique_ptr<Link> make_program_link(const ProgramSettings& settings);

/// The rig file's settings, as the program gets them.
std::string settings_as_json(const Setting& settings);

}  // namespace dewline

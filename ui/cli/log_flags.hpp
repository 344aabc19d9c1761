#pragma once

#include "control/rig_file/logged_rig.hpp"
#include "ui/cli/flags.hpp"

namespace dewline::cli {

/// A log that stands in for a rig's devices.
struct LogFlags : TableFlags {
    std::string rig;
    std::string table;
    std::vector<std::string> maps;
    std::string window;
    std::string recording;
};

/// --map, and the table's options.
void take_mapping(Command& command, LogFlags& flags);

/// The rig file with its channels taken from the log. Its notes are printed.
LoggedRig logged_rig(const LogFlags& options);

}  // namespace dewline::cli

#include "ui/cli/log_flags.hpp"

#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"

namespace dewline::cli {

void take_mapping(Command& command, LogFlags& flags) {
    command.option("--map", flags.maps,
                   "CHANNEL=COLUMN, for a log's column of another name; may be repeated");
    take_log_flags(command, flags);
}

LoggedRig logged_rig(const LogFlags& options) {
    LogMapping mapping{pairs_in(options.maps, "--map takes CHANNEL=COLUMN")};
    if (!options.window.empty())
        mapping.window = Seconds{option_value("--window", options.window, parse_unit("s"))};
    if (!options.recording.empty())
        mapping.recording =
            Seconds{option_value("--recording", options.recording, parse_unit("s"))};
    LoggedRig logged =
        rig_for_log(load_rig(options.rig), options.table, table_options(options), mapping);
    for (const std::string& note : logged.notes) notice("Note: " + note);
    return logged;
}

}  // namespace dewline::cli

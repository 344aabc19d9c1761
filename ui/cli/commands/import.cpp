#include "db/import/import.hpp"

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "ui/cli/log_flags.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct ImportFlags : JsonFlag, UnitsFlag, LogFlags {
    std::string database;
};

int run_import(const ImportFlags& options) {
    const LoggedRig logged = logged_rig(options);
    const Imported imported = import_log(logged, options.database);
    for (const std::string& note : imported.notes) notice("Note: " + note);
    if (options.json) print_json(points_json(imported.points));
    if (!options.json && !imported.points.empty())
        print_points(logged.rig, imported.points, units_of(options, UnitSystem::lab));
    static_cast<void>(std::fflush(stdout));
    notice(fmt::format("Stored {} rows and {} points in {}", logged.rows, imported.points.size(),
                       options.database));
    if (!imported.points.empty()) return 0;
    notice(fmt::format("No stretch was steady for {} and then {}. {}",
                       format_duration(logged.rig.steady.window.count()),
                       format_duration(logged.rig.steady.recording.count()), imported.hindrance));
    return 1;
}

void declare_import(Command& command) {
    ImportFlags& options = command.runs(run_import);
    take_json(command, options);
    take_rig(command, options.rig);
    command.option("LOG", options.table).required();
    command.option("--db", options.database, "The database, new or to be continued").required();
    command.option("--window", options.window, "In place of the rig file's steady window");
    command.option("--recording", options.recording, "In place of its recording");
    take_mapping(command, options);
    take_units(command, options);
}

}  // namespace

CommandSpec import_command() {
    return {"import", "Store a log, and its steady stretches as points", declare_import};
}

}  // namespace dewline::cli

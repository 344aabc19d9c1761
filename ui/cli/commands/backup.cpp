#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "db/query/points.hpp"
#include "db/store/copy.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct BackupFlags : JsonFlag {
    std::string database;
    std::string output;
};

int run_backup(const BackupFlags& options) {
    const Database database(options.database);
    copy_database(database.connection(), options.output);
    std::size_t points = 0;
    read_points(Database(options.output), {}, [&](const StoredPoint& /*point*/) { ++points; });
    if (options.json) print_json({{"copy", options.output}, {"points", points}});
    notice(fmt::format("Copied {}, with {} point{}, to {}, and checked the copy", options.database,
                       points, points == 1 ? "" : "s", options.output));
    return 0;
}

void declare_backup(Command& command) {
    BackupFlags& options = command.runs(run_backup);
    take_json(command, options);
    take_database(command, options.database);
    command.option("-o,--output,COPY", options.output, "A new file").required();
}

}  // namespace

CommandSpec backup_command() {
    return {"backup", "Copy a database, also during a run", declare_backup};
}

}  // namespace dewline::cli

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "control/runtime/watchdog.hpp"
#include "db/study/measurements.hpp"
#include "ui/cli/flags.hpp"
#include "ui/cli/listen.hpp"
#include "ui/server/api.hpp"

namespace dewline::cli {
namespace {

struct ViewFlags : ListenFlags {
    std::string database;
};

int run_view(const ViewFlags& options) {
    const Rig rig = stored_rig(Database(options.database));
    take_over_signals();
    std::atomic<bool> quitting = false;
    const Api api({.rig = &rig, .database = options.database, .quit = [&] { quitting = true; }},
                  listen(options));
    notice(fmt::format("{}, with no rig attached. Listening on {}", options.database, api.url()));
    for (bool over = false; !over;) {
        over = quitting;  // One more wait lets the answer to "quit" go out.
        over = stop_signalled(Seconds{0.1}) != 0 || over;
    }
    return 0;
}

void declare_view(Command& command) {
    ViewFlags& options = command.runs(run_view);
    take_database(command, options.database);
    take_listen(command, options);
}

}  // namespace

CommandSpec view_command() {
    return {"view", "Serve a database to the console, with no rig attached", declare_view};
}

}  // namespace dewline::cli

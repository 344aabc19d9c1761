#include <fmt/core.h>

#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct EventsFlags : JsonFlag {
    std::string database;
};

int run_events(const EventsFlags& options) {
    const std::vector<StoredEvent> stored = Database(options.database).events();
    if (options.json) {
        print_json(events_json(stored));
        return 0;
    }
    Sheet sheet{.headings = {"t [s]", "utc", "kind", "source", "message"}};
    for (const StoredEvent& event : stored) {
        sheet.rows.push_back(
            {fmt::format("{:9.1f}", event.t), format_utc(event.utc), event.kind, event.source,
             event.message + (event.severity.empty() ? "" : " (" + event.severity + ")")});
    }
    print_table(sheet);
    return 0;
}

void declare_events(Command& command) {
    EventsFlags& options = command.runs(run_events);
    take_json(command, options);
    take_database(command, options.database);
}

}  // namespace

CommandSpec events_command() {
    return {"events", "Print what happened", declare_events};
}

}  // namespace dewline::cli

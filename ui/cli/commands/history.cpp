#include <utility>

#include <fmt/core.h>

#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct HistoryFlags : JsonFlag, UnitsFlag {
    std::string database;
    std::string channel;
    std::string from;
    std::string to;
};

int run_history(const HistoryFlags& options) {
    const Database database(options.database);
    const Unit seconds = parse_unit("s");
    const Interval times{
        options.from.empty() ? all_time.low : option_value("--from", options.from, seconds),
        options.to.empty() ? all_time.high : option_value("--to", options.to, seconds)};
    const std::vector<StoredSignal> signals = database.signals();
    const std::size_t index = with_origin({options.database}, "--channel", [&] {
        return index_of(signals, options.channel, "channel");
    });
    const Unit unit = unit_in(options.json ? UnitSystem::si : units_of(options, UnitSystem::si),
                              signals[index].unit);

    // A week has six million scans, so they are printed as they are read.
    fmt::print("{}", options.json
                         ? "["
                         : "t [s]," + csv_cell(heading(options.channel, unit)) + ",status\n");
    const char* separator = "\n";
    read_history(database, options.channel, times, [&](double t, const Reading& reading) {
        const std::string value =
            usable(reading.status)
                ? fmt::format("{}", static_cast<float>(unit.from_si(reading.value)))
                : "";
        if (options.json) {
            fmt::print(R"({}  {{"t": {}, "value": {}, "status": "{}"}})",
                       std::exchange(separator, ",\n"), t, value.empty() ? "null" : value,
                       status_names[reading.status]);
        } else {
            fmt::print("{},{},{}\n", t, value, status_names[reading.status]);
        }
    });
    if (options.json) fmt::print("\n]\n");
    return 0;
}

void declare_history(Command& command) {
    HistoryFlags& options = command.runs(run_history);
    take_json(command, options);
    take_database(command, options.database);
    command.option("--channel", options.channel, "A channel, formula, result or output").required();
    command.option("--from", options.from, "Rig time");
    command.option("--to", options.to, "Rig time");
    take_units(command, options);
}

}  // namespace

CommandSpec history_command() {
    return {"history", "Print the stored scans of one signal", declare_history};
}

}  // namespace dewline::cli

#include <utility>

#include <fmt/core.h>

#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct HistoryFlags : JsonFlag, UnitsFlag {
    std::string database;
    std::vector<std::string> channels;
    std::string from;
    std::string to;
};

/// Empty where there is none.
std::string value_text(const Reading& reading, const Unit& unit) {
    return usable(reading.status)
               ? fmt::format("{}", static_cast<float>(unit.from_si(reading.value)))
               : "";
}

std::string reading_json(const Reading& reading) {
    const std::string value = value_text(reading, {});
    return fmt::format(R"("value": {}, "status": "{}")", value.empty() ? "null" : value,
                       status_names[reading.status]);
}

/// With several channels, each has its value and status under its name.
std::string scan_json(const std::vector<std::string>& names, std::span<const Reading> readings) {
    if (names.size() == 1) return reading_json(readings[0]);
    std::vector<std::string> parts;
    parts.reserve(names.size());
    for (std::size_t i = 0; i < names.size(); ++i)
        parts.push_back(
            fmt::format("{}: {{{}}}", Json(names[i]).dump(), reading_json(readings[i])));
    return R"("channels": {)" + join(parts, ", ") + "}";
}

int run_history(const HistoryFlags& options) {
    const Database database(options.database);
    const Interval times = rig_times(options.from, options.to);
    const std::vector<StoredSignal> signals = database.signals();
    const std::vector<std::string> names = split(join(options.channels, ","), ',');
    if (names.empty()) throw InputError("--channel needs a name");
    std::vector<Unit> units;
    std::string headings = "t [s]";
    for (const std::string& name : names) {
        const std::size_t index = with_origin({options.database}, "--channel",
                                              [&] { return index_of(signals, name, "channel"); });
        units.push_back(unit_in(units_of(options, UnitSystem::si), signals[index].unit));
        headings += "," + csv_cell(heading(name, units.back())) + "," +
                    csv_cell(names.size() == 1 ? "status" : name + " status");
    }

    // A week has six million scans, so they are printed as they are read.
    fmt::print("{}", options.json ? "[" : headings + "\n");
    const char* separator = "\n";
    const auto print = [&](double t, std::span<const Reading> readings) {
        if (options.json) {
            fmt::print(R"({}  {{"t": {}, {}}})", std::exchange(separator, ",\n"), t,
                       scan_json(names, readings));
            return;
        }
        fmt::print("{}", t);
        for (std::size_t i = 0; i < units.size(); ++i)
            fmt::print(",{},{}", value_text(readings[i], units[i]),
                       status_names[readings[i].status]);
        fmt::print("\n");
    };
    if (names.size() > 1) read_scans(database, names, times, print);
    if (names.size() == 1)
        read_history(database, names[0], times,
                     [&](double t, const Reading& one) { print(t, {&one, 1}); });
    if (options.json) fmt::print("\n]\n");
    return 0;
}

void declare_history(Command& command) {
    HistoryFlags& options = command.runs(run_history);
    take_json(command, options);
    take_database(command, options.database);
    command
        .option("--channel", options.channels,
                "A channel, formula, result or output; may be repeated")
        .required();
    command.option("--from", options.from, "Rig time");
    command.option("--to", options.to, "Rig time");
    take_units(command, options);
}

}  // namespace

CommandSpec history_command() {
    return {"history", "Print the stored scans of some signals", declare_history};
}

}  // namespace dewline::cli

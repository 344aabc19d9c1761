#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "control/runtime/process.hpp"
#include "daq/file/write_file.hpp"
#include "db/query/points.hpp"
#include "db/revision/rig_changes.hpp"
#include "db/store/copy.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

ExportFormat format_of(const std::filesystem::path& output) {
    const std::string extension = lower_case(output.extension().string());
    if (extension == ".xlsx") return ExportFormat::xlsx;
    if (extension == ".csv" || output.empty() || output.string().starts_with("/dev/"))
        return ExportFormat::csv;
    throw InputError({output.string()}, "the name must end in .csv or .xlsx");
}

}  // namespace

int export_database(const Options& options) {
    const ExportOptions settings{
        format_of(options.output), units_of(options, UnitSystem::si), options.with_rejected,
        options.revision > 0 ? std::optional(options.revision) : std::nullopt};
    const Database database(options.database);
    std::error_code ignored;
    if (std::filesystem::equivalent(options.output, options.database, ignored)) {
        throw InputError({options.output}, "this is the database itself");
    }
    const std::vector<StoredPoint> points = exported_points(database, settings);
    if (!options.output.empty()) {
        write_file(options.output, export_points(database, settings));
        notice(fmt::format("Exported {} point{} to {}", points.size(),
                           points.size() == 1 ? "" : "s", options.output));
    }
    if (options.json) print_json(points_json(points));
    if (!options.json && options.output.empty())
        fmt::print("{}", export_points(database, settings));

    for (const std::string& change : changes_among(database, points))
        notice("Warning: " + printable(change));
    const std::vector<StoredRow> rows = database.latest_matrix();
    const auto unfinished = std::ranges::count_if(
        rows, [](const StoredRow& row) { return row.status.state != RowState::recorded; });
    if (unfinished > 0)
        notice(fmt::format("Note: {} of the matrix's {} rows are not recorded", unfinished,
                           rows.size()));
    return 0;
}

int backup(const Options& options) {
    const Database database(options.database);
    copy_database(database.connection(), options.output);
    std::size_t points = 0;
    read_points(Database(options.output), {}, [&](const StoredPoint& /*point*/) { ++points; });
    if (options.json) print_json({{"copy", options.output}, {"points", points}});
    notice(fmt::format("Copied {}, with {} point{}, to {}, and checked the copy", options.database,
                       points, points == 1 ? "" : "s", options.output));
    return 0;
}

int report(const Options& options) {
    if (lower_case(std::filesystem::path(options.output).extension().string()) != ".pdf") {
        throw InputError({options.output}, "the name must end in .pdf");
    }
    const std::filesystem::path program =
        std::filesystem::read_symlink("/proc/self/exe").replace_filename("dewline-report");
    if (!std::filesystem::exists(program)) {
        throw std::runtime_error(program.string() +
                                 " is missing: it is built with the console, as by tools/test");
    }
    static_cast<void>(Database(options.database));  // For its warnings.
    Process drawing({.command = {program, options.database, options.output,
                                 options.models.empty() ? "" : options.models.front(),
                                 options.blend_correction ? "corrected" : "pure",
                                 options.units.empty() ? "lab" : options.units,
                                 std::to_string(options.degree), options.against, options.range}});
    const int status = drawing.wait(std::chrono::hours{1}).value_or(1);
    return status <= 2 ? status : 1;
}

int history(const Options& options) {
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

int events(const Options& options) {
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

}  // namespace dewline::cli

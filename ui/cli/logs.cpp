#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"
#include "db/import/import.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct Tally {
    std::size_t count = 0;
    double first = unknown;
    double mean = 0;
    Interval range{unknown, unknown};

    void add(double value) {
        if (std::isnan(value)) return;
        if (++count == 1) first = value;
        mean += (value - mean) / static_cast<double>(count);
        range = {std::fmin(range.low, value), std::fmax(range.high, value)};
    }
};

std::map<std::string, std::string> pairs_in(const std::vector<std::string>& texts,
                                            const std::string& usage) {
    std::map<std::string, std::string> pairs;
    for (const std::string& text : texts) {
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos ||
            !pairs.emplace(trim(text.substr(0, equals)), trim(text.substr(equals + 1))).second)
            throw InputError(usage + ", once for each");
    }
    return pairs;
}

void print_summary(const Json& found) {
    const std::map<std::string, std::string> separators{
        {"\t", "tabs"}, {",", "commas"}, {";", "semicolons"}, {"|", "bars"}, {" ", "blanks"}};
    const std::size_t heading = found["heading_line"];
    fmt::print("{} rows from line {}, in {}, separated by {}. {}\n",
               found["rows"].get<std::size_t>(), found["first_line"].get<std::size_t>(),
               printable(found["encoding"]), separators.at(found["separator"]),
               heading == 0 ? "There are no headings."
                            : fmt::format("The headings are on line {}.", heading));
    const double duration = found["duration"];
    fmt::print(
        "{}{}\n",
        std::isnan(duration) ? "It has no times" : fmt::format("It lasts {:.6g} s", duration),
        found["start"].is_null() ? "." : ", from " + found["start"].get<std::string>() + ".");
    if (!found["other_columns"].empty())
        fmt::print("Not channels: {}\n", printable(join(found["other_columns"], ", ")));
    Sheet sheet{.headings = {"#", "name", "unit", "count", "first", "mean", "least", "greatest"}};
    for (const Json& channel : found["channels"]) {
        sheet.rows.push_back({static_cast<double>(sheet.rows.size() + 1),
                              channel["name"].get<std::string>(),
                              channel["unit"].get<std::string>(), channel["count"].get<double>()});
        for (const char* key : {"first", "mean", "min", "max"})
            sheet.rows.back().emplace_back(
                channel["count"] == 0 ? "-" : fmt::format("{:.6g}", channel[key].get<double>()));
    }
    print_table(sheet);
}

}  // namespace

TableOptions table_options(const Options& options) {
    TableOptions table{options.encoding, options.sheet};
    if (!options.decimal.empty())
        table.decimal = decimal_mark_names.parse(options.decimal, "--decimal");
    if (!options.dates.empty()) table.dates = date_order_names.parse(options.dates, "--dates");
    table.units = pairs_in(options.column_units, "--unit takes COLUMN=UNIT");
    return table;
}

LoggedRig logged_rig(const Options& options) {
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

int inspect(const Options& options) {
    Log log(options.table, table_options(options));
    std::vector<Tally> tallies(log.channels().size());
    std::size_t rows = 0;
    double duration = unknown;
    for (; const Log::Row* row = log.next(); ++rows) {
        for (std::size_t i = 0; i < tallies.size(); ++i) tallies[i].add(row->values[i]);
        duration = row->t;
    }
    Json channels = Json::array();
    for (std::size_t i = 0; i < tallies.size(); ++i) {
        channels.push_back({{"name", log.channels()[i].heading},
                            {"unit", log.channels()[i].unit},
                            {"count", tallies[i].count},
                            {"first", tallies[i].first},
                            {"mean", tallies[i].count > 0 ? tallies[i].mean : unknown},
                            {"min", tallies[i].range.low},
                            {"max", tallies[i].range.high}});
    }
    std::vector<std::string> others;
    for (const LogColumn& column : log.layout().columns) {
        if (column.role != LogColumn::Role::value) others.push_back(column.heading);
    }
    const bool dated = log.doubt().empty() && !std::isnan(log.start());
    const Json found{{"rows", rows},
                     {"channels", channels},
                     {"other_columns", others},
                     {"encoding", log.encoding()},
                     {"separator", std::string(1, log.layout().separator)},
                     {"heading_line", log.layout().heading_line},
                     {"first_line", log.layout().first_line},
                     {"start", dated ? Json(format_utc(log.start())) : Json()},
                     {"duration", duration},
                     {"skipped_lines", log.skipped()}};
    if (!log.doubt().empty()) notice("Note: " + log.doubt());
    if (log.skipped() > 0)
        notice(fmt::format("Note: {} lines within the table are not data: the first is line {}",
                           log.skipped(), log.first_skipped()));
    options.json ? print_json(found) : print_summary(found);
    return 0;
}

int import(const Options& options) {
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

}  // namespace dewline::cli

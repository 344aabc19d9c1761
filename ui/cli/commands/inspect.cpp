#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/log/log.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct InspectFlags : JsonFlag, TableFlags {
    std::string table;
};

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

void print_summary(const Json& found) {
    const std::map<std::string, std::string> separators{{"\t", "tabs"},      {",", "commas"},
                                                        {";", "semicolons"}, {"|", "bars"},
                                                        {" ", "blanks"},     {"=", "words"}};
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

int run_inspect(const InspectFlags& options) {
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
                     {"skipped_lines", log.skipped()},
                     {"notes", log.notes()}};
    for (const std::string& note : log.notes()) notice("Note: " + note);
    options.json ? print_json(found) : print_summary(found);
    return 0;
}

void declare_inspect(Command& command) {
    InspectFlags& options = command.runs(run_inspect);
    take_json(command, options);
    command.option("FILE", options.table).required();
    take_log_flags(command, options);
}

}  // namespace

CommandSpec inspect_command() {
    return {"inspect", "Show how a logger's file is understood", declare_inspect};
}

}  // namespace dewline::cli

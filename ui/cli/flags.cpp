#include "ui/cli/flags.hpp"

#include "db/export/export.hpp"
#include "db/query/history.hpp"

namespace dewline::cli {

void take_json(Command& command, JsonFlag& flag) {
    command.flag("--json", flag.json, "Print JSON, in plain SI");
}

void take_units(Command& command, UnitsFlag& flag) {
    command.option("--units", flag.units, "si (K, Pa, fractions), lab (as in the rig file) or us");
}

UnitSystem units_of(const UnitsFlag& options, UnitSystem fallback) {
    return options.units.empty() ? fallback : unit_system_names.parse(options.units, "--units");
}

void take_table_flags(Command& command, TableFlags& flags) {
    const std::string group = "Where a table does not show it";
    command.option("--unit", flags.column_units, "COLUMN=UNIT; may be repeated").group(group);
    command.option("--decimal", flags.decimal, "point or comma").group(group);
    command.option("--dates", flags.dates, "dmy, mdy or ymd").group(group);
    command.option("--encoding", flags.encoding, "Such as CP1250").group(group);
    command.option("--sheet", flags.sheet, "Of a workbook, or a TDMS file's group").group(group);
}

void take_log_flags(Command& command, TableFlags& flags) {
    take_table_flags(command, flags);
    const std::string group = "Where a table does not show it";
    command.option("--time", flags.time, "The column that holds the time").group(group);
    command.option("--interval", flags.interval, "The time from row to row, such as 2s")
        .group(group);
    command
        .option(
            "--missing", flags.missing,
            "A number that means no reading, or none to keep -9999 and the like; may be repeated")
        .group(group);
}

TableOptions table_options(const TableFlags& options) {
    TableOptions table{options.encoding, options.sheet};
    if (!options.decimal.empty())
        table.decimal = decimal_mark_names.parse(options.decimal, "--decimal");
    if (!options.dates.empty()) table.dates = date_order_names.parse(options.dates, "--dates");
    table.units = pairs_in(options.column_units, "--unit takes COLUMN=UNIT");
    table.time = options.time;
    if (!options.interval.empty())
        table.interval = option_value("--interval", options.interval, parse_unit("s"));
    if (table.interval && !Interval{1e-9, 1e9}.contains(*table.interval))
        throw InputError("--interval must be more than zero");
    for (const std::string& code : options.missing) {
        if (const std::optional<double> number = parse_number(code)) {
            table.missing.push_back(*number);
        } else if (code == "none") {
            table.usual_codes = false;
        } else {
            throw InputError("--missing takes a bare number, or none: words are always missing");
        }
    }
    return table;
}

void take_against(Command& command, AgainstFlags& flags) {
    const Option against =
        command.option("--against", flags.against, "A database or table to compare the fit with");
    command.option("--range", flags.range, "FROM:TO, in the other's x").needs(against);
}

void take_rig(Command& command, std::string& path) {
    command.option("RIG", path, "The rig file").required();
}

void take_database(Command& command, std::string& path) {
    command.option("DB", path, "The database").required();
}

void take_trials(Command& command, std::size_t& trials) {
    command.option("--monte-carlo", trials, "Also find each result's spread, from this many trials")
        .within(100, 100'000'000);
}

void take_order(Command& command, bool& keep_order) {
    command.flag("--keep-order", keep_order, "Take a matrix's rows in the file's order");
}

void take_blend(Command& command, bool& corrected) {
    command.flag("--blend-correction", corrected, "Apply the Silver-Bell-Ghaly correction");
}

double option_value(const std::string& option, const std::string& text, const Unit& like) {
    try {
        return parse_quantity(text, like);
    } catch (const InputError& error) {
        throw InputError(option + ": " + error.what());
    }
}

Interval rig_times(const std::string& from, const std::string& to) {
    return {from.empty() ? all_time.low : option_value("--from", from, parse_unit("s")),
            to.empty() ? all_time.high : option_value("--to", to, parse_unit("s"))};
}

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

}  // namespace dewline::cli

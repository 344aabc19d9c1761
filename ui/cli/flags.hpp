#pragma once

#include <map>

#include "daq/table/table_options.hpp"
#include "reduction/numeric.hpp"
#include "reduction/units/unit.hpp"
#include "ui/cli/command.hpp"

// Options that several commands have. A command's own options derive from those that it takes.
namespace dewline::cli {

struct JsonFlag {
    bool json = false;
};

void take_json(Command& command, JsonFlag& flag);

struct UnitsFlag {
    std::string units;
};

void take_units(Command& command, UnitsFlag& flag);
UnitSystem units_of(const UnitsFlag& options, UnitSystem fallback);

struct TableFlags {
    std::string encoding;
    std::string sheet;
    std::string decimal;
    std::string dates;
    std::vector<std::string> column_units;
    std::string time;
    std::string interval;
    std::vector<std::string> missing;
};

void take_table_flags(Command& command, TableFlags& flags);
/// Those, and the ones that only a log needs.
void take_log_flags(Command& command, TableFlags& flags);
TableOptions table_options(const TableFlags& options);

/// A fit against other points.
struct AgainstFlags {
    std::string against;
    std::string range;
};

void take_against(Command& command, AgainstFlags& flags);

void take_rig(Command& command, std::string& path);
void take_database(Command& command, std::string& path);
void take_trials(Command& command, std::size_t& trials);
void take_order(Command& command, bool& keep_order);
void take_blend(Command& command, bool& corrected);

/// A quantity from the command line, with the option's name in any error.
double option_value(const std::string& option, const std::string& text, const Unit& like);

/// From --from and --to, either of which may be empty.
Interval rig_times(const std::string& from, const std::string& to);

/// Each text is KEY=VALUE. `usage` starts the error.
std::map<std::string, std::string> pairs_in(const std::vector<std::string>& texts,
                                            const std::string& usage);

}  // namespace dewline::cli

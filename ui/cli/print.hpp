#pragma once

#include <string>
#include <vector>

#include "control/rig_file/logged_rig.hpp"
#include "db/export/export.hpp"
#include "ui/cli/commands.hpp"
#include "ui/server/json.hpp"

namespace dewline::cli {

void print_json(const Json& json);

/// Aligned columns for a person: numbers to four digits on the right, text on the left.
void print_table(const Sheet& sheet);

/// The rig's chosen results for each point.
void print_points(const Rig& rig, const std::vector<StoredPoint>& points, UnitSystem units);

UnitSystem units_of(const Options& options, UnitSystem fallback);

TableOptions table_options(const Options& options);

/// The rig file with its channels taken from the log. Its notes are printed.
LoggedRig logged_rig(const Options& options);

/// A quantity from the command line, with the option's name in any error.
double option_value(const std::string& option, const std::string& text, const Unit& like);

/// The state at a value of "--pressure" or of "--t-sat". Throws InputError outside the table.
Saturation state_of(const Fluid& fluid, const std::string& option, double value, double quality);

/// A fluid's name, range and source.
Json fluid_json(const Fluid& fluid);

/// With control characters replaced, so that stored text cannot steer a terminal.
std::string printable(std::string text);

}  // namespace dewline::cli

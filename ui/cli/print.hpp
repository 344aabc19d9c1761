#pragma once

#include <string>
#include <vector>

#include "db/export/export.hpp"
#include "ui/cli/flags.hpp"
#include "ui/server/json.hpp"

namespace dewline::cli {

void print_json(const Json& json);

/// Aligned columns for a person: numbers to four digits on the right, text on the left.
void print_table(const Sheet& sheet);

/// The rig's chosen results for each point.
void print_points(const Rig& rig, const std::vector<StoredPoint>& points, UnitSystem units);

/// With control characters replaced, so that stored text cannot steer a terminal.
std::string printable(std::string text);

}  // namespace dewline::cli

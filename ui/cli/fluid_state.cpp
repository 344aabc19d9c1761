#include "ui/cli/fluid_state.hpp"

#include <fmt/core.h>

#include "reduction/correlation/comparison.hpp"
#include "reduction/fluid/table_fluid.hpp"

namespace dewline::cli {

void take_state(Command& command, StateFlags& flags) {
    command.option("--pressure", flags.pressure, "Absolute");
    command.option("--t-sat", flags.t_sat,
                   "In place of the pressure; for a blend, at the quality given");
}

Saturation state_of(const Fluid& fluid, const std::string& option, double value, double quality) {
    const Saturation state = fluid.saturation(
        option == "--pressure" ? value : saturation_pressure(fluid, value, quality));
    if (!std::isnan(state.pressure)) return state;
    const Interval range = fluid.pressure_range();
    const Unit kPa = parse_unit("kPa");
    const Unit celsius = parse_unit("C");
    throw InputError(
        fmt::format("{}: {} is outside the table of {}, which runs from {} ({}) to {} ({})", option,
                    format_quantity(value, option == "--pressure" ? kPa : celsius), fluid.name(),
                    format_quantity(range.low, kPa),
                    format_quantity(fluid.saturation(range.low).liquid.temperature, celsius),
                    format_quantity(range.high, kPa),
                    format_quantity(fluid.saturation(range.high).liquid.temperature, celsius)));
}

Json fluid_json(const Fluid& fluid) {
    const Interval range = fluid.pressure_range();
    Json json{{"name", fluid.name()},
              {"P_min", range.low},
              {"P_max", range.high},
              {"T_min", fluid.saturation(range.low).liquid.temperature},
              {"T_max", fluid.saturation(range.high).liquid.temperature},
              {"source", fluid.source()}};
    if (const auto* tabulated = dynamic_cast<const TableFluid*>(&fluid))
        json["largest_error"] = tabulated->table().largest_error;
    return json;
}

}  // namespace dewline::cli

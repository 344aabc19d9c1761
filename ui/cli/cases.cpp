#include "ui/cli/cases.hpp"

#include <algorithm>
#include <ranges>

#include "daq/fluids/fluid_library.hpp"
#include "reduction/correlation/comparison.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {

void take_model_flags(Command& command, ModelFlags& flags) {
    command.option("--delta-t", flags.delta_t, "Between the fluid and the wall");
    command.option("--length", flags.length, "Of the tube, for fujii-nagata (default 1m)");
    take_blend(command, flags.blend_correction);
}

void take_flow(Command& command, FlowFlags& flags) {
    command.option("--diameter", flags.diameter).required();
    command.option("--mass-flux", flags.mass_flux).required();
    command.option("--quality", flags.quality).required();
    command.option("--property", flags.properties, "FLUID:NAME=VALUE, such as R22:mu_l=139.4e-6");
    take_units(command, flags);
    command.footer("Any quantity may be a list (75,150,300) or a range (10%:90%:20%).");
}

std::vector<Sweep> flow_sweeps(const FlowFlags& options) {
    if (options.pressure.empty() == options.t_sat.empty())
        throw InputError("give one of --pressure and --t-sat");
    return {{"--diameter", "D", options.diameter, parse_unit("mm")},
            {"--pressure", "P_sat", options.pressure, parse_unit("kPa")},
            {"--t-sat", "T_sat", options.t_sat, parse_unit("C")},
            {"--mass-flux", "G", options.mass_flux, parse_unit("kg/m2s")},
            {"--delta-t", "delta_T", options.delta_t, parse_unit("K").as_difference()},
            {"--heat-flux", "q_flux", options.heat_flux, parse_unit("kW/m2")},
            {"--length", "L", options.length, parse_unit("m")},
            {"--quality", "x", options.quality, parse_unit("%")},
            {"--fraction", "fraction", options.fraction, parse_unit("%")}};
}

Saturation state_in(const Case& values, const Fluid& fluid,
                    const std::vector<std::string>& overrides) {
    const bool by_pressure = !std::isnan(values.at("P_sat"));
    Saturation state = state_of(fluid, by_pressure ? "--pressure" : "--t-sat",
                                values.at(by_pressure ? "P_sat" : "T_sat"), values.at("x"));
    apply_overrides(overrides, fluid, state);
    require_transport(fluid, state);
    return state;
}

void require_two_phases(double quality) {
    if (quality <= 0 || quality >= 1)
        throw InputError("--quality must be between 0 and 1, and the ends are excluded");
}

void require_transport(const Fluid& fluid, const Saturation& state) {
    if (std::isnan(state.liquid.viscosity + state.liquid.conductivity + state.vapor.viscosity))
        throw InputError(
            "the table of " + fluid.name() +
            " has no transport properties: give mu_l, mu_v, k_l and perhaps sigma with --property");
}

void apply_overrides(const std::vector<std::string>& overrides, const Fluid& fluid,
                     Saturation& state) {
    for (const std::string& text : overrides) {
        const std::size_t colon = text.find(':');
        const std::size_t equals = text.find('=');
        if (!same_fluid_name(text.substr(0, colon), fluid.name())) continue;
        with_origin({"--property"}, text, [&] {
            override_property(state, text.substr(colon + 1, equals - colon - 1),
                              text.substr(equals + 1));
        });
    }
}

void check_overrides(const std::vector<std::string>& overrides,
                     const std::vector<std::shared_ptr<const Fluid>>& fluids) {
    for (const std::string& text : overrides) {
        const std::size_t colon = text.find(':');
        if (colon == std::string::npos || text.find('=') == std::string::npos ||
            text.find('=') < colon) {
            throw InputError("--property takes FLUID:NAME=VALUE, such as R22:mu_l=139.4e-6");
        }
        if (std::ranges::none_of(fluids, [&](const auto& fluid) {
                return same_fluid_name(text.substr(0, colon), fluid->name());
            })) {
            throw InputError("--property names " + in_quotes(text.substr(0, colon)) +
                             ", which is not used here");
        }
    }
}

void print_cases(const Json& list, const std::vector<Sweep>& sweeps,
                 std::vector<std::pair<std::string, Unit>> shown, UnitSystem system) {
    for (const Sweep& sweep : std::views::reverse(sweeps)) {
        if (sweep.values.size() > 1) shown.insert(shown.begin(), {sweep.key, sweep.unit});
    }
    Sheet sheet{.rows = std::vector<std::vector<Sheet::Cell>>(list.size())};
    for (const auto& [key, lab_unit] : shown) {
        if (std::ranges::none_of(list, [&](const Json& each) { return each.contains(key); }))
            continue;
        const Unit unit = unit_in(system, lab_unit);
        sheet.headings.push_back(heading(key, unit));
        for (std::size_t row = 0; row < list.size(); ++row) {
            const Json value = list[row].value(key, Json(unknown));
            if (value.is_number()) sheet.rows[row].emplace_back(unit.from_si(value.get<double>()));
            if (value.is_string()) sheet.rows[row].emplace_back(value.get<std::string>());
            if (value.is_boolean()) sheet.rows[row].emplace_back(value.get<bool>() ? "yes" : "NO");
        }
    }
    print_table(sheet);
}

}  // namespace dewline::cli

#include <algorithm>

#include <fmt/core.h>

#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "reduction/correlation/comparison.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/mixtures.hpp"

namespace dewline::cli {
namespace {

namespace fs = std::filesystem;

struct Property {
    std::string name;
    double value = unknown;
    Unit unit;
};

std::vector<Property> properties_of(const Saturation& state) {
    std::vector<Property> found{{"P", state.pressure, parse_unit("kPa")},
                                {"T_bubble", state.liquid.temperature, parse_unit("C")},
                                {"T_dew", state.vapor.temperature, parse_unit("C")},
                                {"glide", state.glide(), parse_unit("K").as_difference()},
                                {"h_fg", state.latent_heat(), parse_unit("kJ/kg")}};
    const auto add_both = [&](const std::string& name, double Phase::* member,
                              std::string_view unit) {
        found.push_back({name + "_l", state.liquid.*member, parse_unit(unit)});
        found.push_back({name + "_v", state.vapor.*member, parse_unit(unit)});
    };
    add_both("h", &Phase::enthalpy, "kJ/kg");
    add_both("rho", &Phase::density, "kg/m3");
    add_both("cp", &Phase::specific_heat, "J/kgK");
    add_both("k", &Phase::conductivity, "W/mK");
    add_both("mu", &Phase::viscosity, "uPa s");
    found.insert(found.end(), {{"Pr_l", state.liquid.prandtl()},
                               {"Pr_v", state.vapor.prandtl()},
                               {"sigma", state.surface_tension, parse_unit("mN/m")},
                               {"p_reduced", state.reduced_pressure}});
    return found;
}

double enthalpy_at(const Fluid& fluid, const Saturation& state, const std::string& temperature) {
    const double T = option_value("--temperature", temperature, parse_unit("C"));
    const double h = T <= state.liquid.temperature ? fluid.liquid_enthalpy(state.pressure, T)
                                                   : fluid.vapor_enthalpy(state.pressure, T);
    if (std::isnan(h))
        throw InputError("--temperature: that state is within the glide, or outside the table");
    return h;
}

}  // namespace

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

int list_fluids(const Options& options) {
    Json list = Json::array();
    Sheet sheet{.headings = {"fluid", "from [C]", "to [C]", "to [kPa]", "source"}};
    for (const std::string& name : fluid_names()) {
        const Json fluid = fluid_json(*find_fluid(name));
        list.push_back(fluid);
        sheet.rows.push_back({name, std::round(fluid["T_min"].get<double>() - ice_point),
                              std::round(fluid["T_max"].get<double>() - ice_point),
                              std::round(fluid["P_max"].get<double>() / 1e3),
                              fluid["source"].get<std::string>().substr(
                                  0, fluid["source"].get<std::string>().find(". Transport"))});
    }
    if (options.json) print_json(list);
    if (options.json) return 0;
    print_table(sheet);
    std::vector<std::string> systems;
    for (const fs::path& file : mixture_files())
        systems.push_back(replace_all(file.stem(), "+", "/"));
    fmt::print("\nAny blend of these, written R32:0.3,R134a:0.7 by mass: {}\n",
               printable(join(systems, ", ")));
    return 0;
}

int show_fluid(const Options& options) {
    const bool tabulated = !same_fluid_name(options.fluid, "R407C-1994");
    const std::shared_ptr<const Fluid> fluid =
        find_fluid(options.fluid, tabulated ? Glide::equilibrium : Glide::linear);
    if (options.pressure.empty() == options.t_sat.empty())
        throw InputError("give one of --pressure and --t-sat");
    const double quality =
        options.quality.empty() ? 0 : option_value("--quality", options.quality, {});
    if (!Interval{0, 1}.contains(quality))
        throw InputError("--quality is from 0 to 1, or from 0% to 100%");
    const Saturation state =
        options.t_sat.empty()
            ? state_of(*fluid, "--pressure",
                       option_value("--pressure", options.pressure, parse_unit("kPa")), quality)
            : state_of(*fluid, "--t-sat", option_value("--t-sat", options.t_sat, parse_unit("C")),
                       quality);

    std::vector<Property> properties = properties_of(state);
    if (!options.quality.empty())
        properties.push_back({"T_sat", fluid->temperature(state, quality), parse_unit("C")});
    if (!options.temperature.empty()) {
        properties.push_back(
            {"enthalpy", enthalpy_at(*fluid, state, options.temperature), parse_unit("kJ/kg")});
    }
    Json json = fluid_json(*fluid);
    if (!options.json) fmt::print("{}: {}\n", printable(fluid->name()), printable(fluid->source()));
    for (const Property& property : properties) {
        json[property.name] = property.value;
        const double value =
            property.name == "glide" && std::abs(property.value) < 1e-9 ? 0 : property.value;
        if (!options.json)
            fmt::print("  {:<10} {}\n", property.name,
                       format_quantity(
                           value, unit_in(units_of(options, UnitSystem::lab), property.unit), 6));
    }
    if (const auto charge = options.quality.empty() ? nullptr : charge_of(*fluid)) {
        const Coexistence phases =
            Isobar(*charge->table, state.pressure).flash(charge->fractions, quality);
        for (const auto& [key, fractions] :
             {std::pair{"y_liquid", phases.in_liquid}, {"y_vapor", phases.in_vapor}}) {
            if (std::isnan(phases.temperature())) continue;
            json[key] = fractions_json(*charge, fractions);
            if (!options.json)
                fmt::print("  {:<10} {}\n", key,
                           printable(Charge{charge->table, fractions}.name()));
        }
    }
    if (options.json) print_json(json);
    return 0;
}

}  // namespace dewline::cli

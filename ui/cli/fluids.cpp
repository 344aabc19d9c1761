#include <algorithm>

#include <fmt/core.h>
#include <sys/mman.h>

#include "daq/table/fluid_library.hpp"
#include "daq/table/text_file.hpp"
#include "db/store/file_descriptor.hpp"
#include "reduction/correlation/comparison.hpp"
#include "ui/cli/print.hpp"
#include "ui/service/notice.hpp"
#include "ui/service/process.hpp"

namespace dewline::cli {
namespace {

namespace fs = std::filesystem;

constexpr Seconds longest_step = std::chrono::hours{2};

struct Property {
    std::string name;
    double value = unknown;
    Unit unit;
};

Json describe(const Fluid& fluid) {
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

int run_program(const Launch& launch) {
    return Process(launch).wait(longest_step).value_or(1);
}

/// Sets up a virtual environment with the pinned packages, unless DEWLINE_PYTHON names a Python.
std::string prepare_python() {
    if (const char* chosen = secure_getenv("DEWLINE_PYTHON")) return chosen;
    const fs::path home = user_folder() / "venv";
    const fs::path pins = shipped_folder() / "tools/fluid_table/requirements.txt";
    const std::string wanted = read_text(pins, largest_fluid_file);
    const fs::path installed = home / "requirements.txt";
    if (fs::exists(installed) && read_text(installed, largest_fluid_file) == wanted)
        return home / "bin/python";

    notice("Setting up CoolProp in " + home.string());
    if (run_program({.command = {"python3", "-m", "venv", home}, .output = 2}) != 0) {
        throw std::runtime_error("cannot make a virtual environment: install python3-venv");
    }
    if (run_program({.command = {home / "bin/python", "-m", "pip", "install", "--quiet",
                                 "--disable-pip-version-check", "-r", pins},
                     .output = 2}) != 0) {
        throw std::runtime_error("cannot install CoolProp");
    }
    write_file(installed, wanted);
    return home / "bin/python";
}

std::string checked_name(const Options& options) {
    std::string name = options.name.empty() ? options.fluid : options.name;
    const auto plain = [](char c) {
        return is_letter(c) || is_digit(c) ||
               std::string_view("-_()").find(c) != std::string_view::npos;
    };
    if (name.empty() || name.size() > 40 || name[0] == '-' || !std::ranges::all_of(name, plain)) {
        throw InputError(
            "give the table a --name of up to 40 letters, digits, hyphens and parentheses");
    }
    const auto taken = [&](const std::string& other) { return same_fluid_name(name, other); };
    if (options.output.empty() && std::ranges::any_of(fluid_names(), taken)) {
        throw InputError("there is a fluid " + in_quotes(name) + " already: choose another --name");
    }
    return name;
}

}  // namespace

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
        const Json fluid = describe(*find_fluid(name));
        list.push_back(fluid);
        sheet.rows.push_back({name, std::round(fluid["T_min"].get<double>() - ice_point),
                              std::round(fluid["T_max"].get<double>() - ice_point),
                              std::round(fluid["P_max"].get<double>() / 1e3),
                              fluid["source"].get<std::string>().substr(
                                  0, fluid["source"].get<std::string>().find(". Transport"))});
    }
    if (options.json) print_json(list);
    if (!options.json) print_table(sheet);
    return 0;
}

int show_fluid(const Options& options) {
    const bool tabulated = fluid_file(options.fluid).has_value();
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
        const double T = option_value("--temperature", options.temperature, parse_unit("C"));
        const double h = T <= state.liquid.temperature ? fluid->liquid_enthalpy(state.pressure, T)
                                                       : fluid->vapor_enthalpy(state.pressure, T);
        if (std::isnan(h))
            throw InputError("--temperature: that state is within the glide, or outside the table");
        properties.push_back({"enthalpy", h, parse_unit("kJ/kg")});
    }
    Json json = describe(*fluid);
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
    if (options.json) print_json(json);
    return 0;
}

int add_fluid(const Options& options) {
    const std::string name = checked_name(options);
    const FileDescriptor output(memfd_create("table", MFD_CLOEXEC));
    Launch script{.command = {prepare_python(), "-B", "-P", "-m", "fluid_table"},
                  .environment = {"PYTHONPATH=" + (shipped_folder() / "tools").string()},
                  .output = output.get()};
    if (options.refprop) script.command.emplace_back("--refprop");
    script.command.insert(script.command.end(), {"--", name, options.fluid});
    notice("Fitting " + name + ". A blend can take some minutes");
    if (const int status = run_program(script); status != 0) return status == 2 ? 2 : 1;

    const std::string text =
        read_text(fmt::format("/proc/self/fd/{}", output.get()), largest_fluid_file);
    const fs::path path = options.output.empty() ? user_folder() / "fluids" / (name + ".json")
                                                 : fs::path(options.output);
    const TableFluid fluid(parse_fluid_table(text, path), Glide::linear);
    if (options.output.empty()) fs::create_directories(path.parent_path());
    write_file(path, text);
    if (options.json) print_json(describe(fluid));
    const Unit kPa = parse_unit("kPa");
    notice(fmt::format("Wrote {}, from {} to {}", path.string(),
                       format_quantity(fluid.pressure_range().low, kPa),
                       format_quantity(fluid.pressure_range().high, kPa)));
    return 0;
}

}  // namespace dewline::cli

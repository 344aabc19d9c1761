#include <algorithm>

#include <fmt/core.h>
#include <sys/mman.h>

#include "control/runtime/notice.hpp"
#include "daq/file/file_descriptor.hpp"
#include "daq/file/text_file.hpp"
#include "daq/file/write_file.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "daq/process/process.hpp"
#include "reduction/correlation/comparison.hpp"
#include "ui/cli/fluid_state.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/mixtures.hpp"

namespace dewline::cli {
namespace {

struct FluidShowFlags : JsonFlag, UnitsFlag, StateFlags {
    std::string fluid;
    std::string quality;
    std::string temperature;
};

struct FluidAddFlags : JsonFlag {
    std::string fluid;
    std::string name;
    std::string output;
    bool refprop = false;
};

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

int run_fluid_list(const JsonFlag& options) {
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

int run_fluid_show(const FluidShowFlags& options) {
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

constexpr Seconds longest_step = std::chrono::hours{2};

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

std::string checked_name(const FluidAddFlags& options) {
    std::string name = options.name.empty() ? options.fluid : options.name;
    const auto plain = [](char c) {
        return is_letter(c) || is_digit(c) ||
               std::string_view("-_()").find(c) != std::string_view::npos;
    };
    if (name.empty() || name.size() > 40 || name[0] == '-' || !std::ranges::all_of(name, plain)) {
        throw InputError(
            "give the table a --name of up to 40 letters, digits, hyphens and parentheses");
    }
    const auto taken = [&](const std::string& other) {
        return replace_all(lower_case(name), "-", "") == replace_all(lower_case(other), "-", "");
    };
    if (options.output.empty() && std::ranges::any_of(fluid_names(), taken)) {
        throw InputError("there is a fluid " + in_quotes(name) + " already: choose another --name");
    }
    return name;
}

/// What the script prints. It has said why, if it fails.
std::string fit_table(const std::string& name, const FluidAddFlags& options) {
    const FileDescriptor output(memfd_create("table", MFD_CLOEXEC));
    Launch script{.command = {prepare_python(), "-B", "-P", "-m", "fluid_table"},
                  .environment = {"PYTHONPATH=" + (shipped_folder() / "tools").string()},
                  .output = output.get()};
    if (options.refprop) script.command.emplace_back("--refprop");
    script.command.insert(script.command.end(), {"--", name, options.fluid});
    notice("Fitting " + printable(name) + ". A blend can take some minutes");
    const int status = run_program(script);
    if (status == 2) throw InputError("no table was made");
    if (status != 0) throw std::runtime_error("the script that fits tables failed");
    return read_text(fmt::format("/proc/self/fd/{}", output.get()), largest_fluid_file);
}

void store(const std::string& text, const fs::path& usual, Interval pressures,
           const FluidAddFlags& options) {
    const fs::path path = options.output.empty() ? user_folder() / usual : fs::path(options.output);
    if (options.output.empty()) fs::create_directories(path.parent_path());
    write_file(path, text);
    const Unit kPa = parse_unit("kPa");
    notice(fmt::format("Wrote {}, from {} to {}", path.string(),
                       format_quantity(pressures.low, kPa), format_quantity(pressures.high, kPa)));
}

int add_mixture(const FluidAddFlags& options) {
    if (!options.name.empty()) throw InputError("a mixture table is named for its components");
    const std::string text = fit_table(options.fluid, options);
    const MixtureTable table = parse_mixture_table(text, options.fluid);
    store(text, fs::path("fluids/mixtures") / (replace_all(table.name, "/", "+") + ".json"),
          table.pressure, options);
    if (options.json)
        print_json({{"name", table.name},
                    {"P_min", table.pressure.low},
                    {"P_max", table.pressure.high},
                    {"source", table.source}});
    return 0;
}

int run_fluid_add(const FluidAddFlags& options) {
    if (options.fluid.find('/') != std::string::npos) return add_mixture(options);
    const std::string name = checked_name(options);
    const std::string text = fit_table(name, options);
    const TableFluid fluid(parse_fluid_table(text, name), Glide::linear);
    store(text, fs::path("fluids") / (name + ".json"), fluid.pressure_range(), options);
    if (options.json) print_json(fluid_json(fluid));
    return 0;
}

void declare_fluid_list(Command& command) {
    JsonFlag& options = command.runs(run_fluid_list);
    take_json(command, options);
}

void declare_fluid_show(Command& command) {
    FluidShowFlags& options = command.runs(run_fluid_show);
    take_json(command, options);
    command.option("NAME", options.fluid).required();
    take_state(command, options);
    command.option("--quality", options.quality, "By mass: also gives the temperature there");
    command.option("--temperature", options.temperature,
                   "Also gives the subcooled or superheated enthalpy there");
    take_units(command, options);
}

void declare_fluid_add(Command& command) {
    FluidAddFlags& options = command.runs(run_fluid_add);
    take_json(command, options);
    command
        .option("FLUID", options.fluid,
                "A CoolProp fluid; a blend by mass, R32:0.3,R134a:0.7; or all blends of two or "
                "three fluids, R32/R1234yf")
        .required();
    command.option("--name", options.name, "The table's name; a blend needs one");
    command.option("-o,--output", options.output, "Write it here, and not among your fluids");
    command.flag("--refprop", options.refprop, "Have CoolProp use your REFPROP");
}

void declare_fluid(Command& command) {
    for (const CommandSpec& spec :
         {CommandSpec{"list", "List the fluids", declare_fluid_list},
          CommandSpec{"show", "Print a saturated state", declare_fluid_show},
          CommandSpec{"add", "Make a table with CoolProp", declare_fluid_add}}) {
        Command verb = command.verb(spec.name, spec.summary);
        spec.declare(verb);
    }
}

}  // namespace

CommandSpec fluid_command() {
    return {"fluid", "List, show and add fluids", declare_fluid};
}

}  // namespace dewline::cli

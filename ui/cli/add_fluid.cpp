#include <fmt/core.h>
#include <sys/mman.h>

#include "control/runtime/notice.hpp"
#include "control/runtime/process.hpp"
#include "daq/file/file_descriptor.hpp"
#include "daq/file/text_file.hpp"
#include "daq/file/write_file.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

namespace fs = std::filesystem;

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

/// What the script prints. It has said why, if it fails.
std::string fit_table(const std::string& name, const Options& options) {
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
           const Options& options) {
    const fs::path path = options.output.empty() ? user_folder() / usual : fs::path(options.output);
    if (options.output.empty()) fs::create_directories(path.parent_path());
    write_file(path, text);
    const Unit kPa = parse_unit("kPa");
    notice(fmt::format("Wrote {}, from {} to {}", path.string(),
                       format_quantity(pressures.low, kPa), format_quantity(pressures.high, kPa)));
}

int add_mixture(const Options& options) {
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

}  // namespace

int add_fluid(const Options& options) {
    if (options.fluid.find('/') != std::string::npos) return add_mixture(options);
    const std::string name = checked_name(options);
    const std::string text = fit_table(name, options);
    const TableFluid fluid(parse_fluid_table(text, name), Glide::linear);
    store(text, fs::path("fluids") / (name + ".json"), fluid.pressure_range(), options);
    if (options.json) print_json(fluid_json(fluid));
    return 0;
}

}  // namespace dewline::cli

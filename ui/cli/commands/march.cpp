#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/file/write_file.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/mixtures.hpp"

namespace dewline::cli {
namespace {

struct MarchFlags : JsonFlag, UnitsFlag {
    std::string fluid;
    std::string diameter;
    std::string mass_flux;
    std::string pressure;
    std::string temperature;
    std::string heat_flux;
    std::string superheat;
    std::string length;
    std::string enhancement;
    std::string mixing;
    std::string output;
    std::size_t steps = 100;
};

Sheet sheet_of(const Json& sections, UnitSystem system) {
    Sheet sheet{.rows = std::vector<std::vector<Sheet::Cell>>(sections.size())};
    const auto add = [&](const std::string& title, const std::string& path, const char* symbol) {
        const Unit unit = unit_in(system, parse_unit(symbol));
        sheet.headings.push_back(heading(title, unit));
        for (std::size_t row = 0; row < sections.size(); ++row)
            sheet.rows[row].emplace_back(unit.from_si(sections[row][Json::json_pointer(path)]));
    };
    add("z", "/z", "m");
    add("x", "/x", "%");
    for (const std::string name : {"T_vapor", "T_interface", "T_liquid", "T_wall"})
        add(name, "/" + name, "C");
    add("q_flux", "/q_flux", "kW/m2");
    add("h", "/h", "W/m2K");
    if (sections[0]["y_vapor"].size() == 1) return sheet;
    for (const auto& [name, fraction] : sections[0]["y_vapor"].items()) {
        add(name + " vap.", "/y_vapor/" + name, "%");
        add(name + " liq.", "/y_liquid/" + name, "%");
        add(name + " flux", "/condensation_flux/" + name, "g/m2s");
    }
    return sheet;
}

int run_march(const MarchFlags& options) {
    const MarchSetup setup =
        parse_march({options.fluid, options.diameter, options.mass_flux, options.pressure,
                     options.temperature, options.heat_flux, options.superheat, options.length,
                     options.enhancement, options.mixing, options.steps});
    if (setup.charge && setup.charge->table->estimate)
        notice("Note: " + setup.charge->table->source);
    const Json sections = march_json(setup, dewline::march(setup));
    if (options.json) {
        print_json(sections);
    } else if (!options.output.empty()) {
        write_file(options.output, to_csv(sheet_of(sections, units_of(options, UnitSystem::si))));
    } else {
        Json some = Json::array();
        for (std::size_t row = 0; row + 1 < sections.size(); row += sections.size() / 20 + 1)
            some.push_back(sections[row]);
        some.push_back(sections.back());
        print_table(sheet_of(some, units_of(options, UnitSystem::lab)));
        notice(fmt::format("{} of {} sections: -o or --json gives them all", some.size(),
                           sections.size()));
    }
    return 0;
}

void declare_march(Command& command) {
    MarchFlags& options = command.runs(run_march);
    take_json(command, options);
    command.option("--fluid", options.fluid, "A name, or by mass R32:0.3,R134a:0.7").required();
    command.option("--diameter", options.diameter).required();
    command.option("--mass-flux", options.mass_flux).required();
    command.option("--pressure", options.pressure).required();
    command.option("--wall-temperature", options.temperature,
                   "A value, or a profile: 0m=312K,2m=305K");
    command.option("--heat-flux", options.heat_flux, "In its place; also a value or a profile");
    command.option("--superheat", options.superheat, "At the inlet (default 0K)");
    command.option("--length", options.length, "Of the tube (default: until all is liquid)");
    command.option("--enhancement", options.enhancement,
                   "C_ig, on the vapour's mass transfer (default 1)");
    command.option("--mixing", options.mixing, "nonlinear (the default) or linear");
    command.option("--steps", options.steps, "Default 100").within(10, 20'000);
    command.option("-o,--output", options.output, "Write every section to this CSV file");
    take_units(command, options);
}

}  // namespace

CommandSpec march_command() {
    return {"march", "Condense a fluid or a blend along a tube, by Koyama and Lee", declare_march};
}

}  // namespace dewline::cli

#include "daq/fluids/fluid_library.hpp"
#include "reduction/correlation/comparison.hpp"
#include "ui/cli/cases.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct RankFlags : JsonFlag, FlowFlags {
    std::vector<std::string> fluids;
    std::string fluid;
};

int run_rank(const RankFlags& options) {
    std::vector<std::shared_ptr<const Fluid>> fluids{find_fluid(options.fluid)};
    for (const std::string& name : options.fluids) fluids.push_back(find_fluid(name));
    check_overrides(options.properties, fluids);
    const std::vector<Sweep> sweeps = flow_sweeps(options);
    Json list = Json::array();
    for (const Case& values : all_cases(sweeps)) {
        require_two_phases(values.at("x"));
        const Saturation reference = state_in(values, *fluids.front(), options.properties);
        for (const auto& fluid : std::span(fluids).subspan(1)) {
            const Rank ratios =
                rank_against({values.at("D"), values.at("G"), values.at("x")}, reference,
                             state_in(values, *fluid, options.properties));
            if (std::isnan(ratios.h_ratio))
                throw InputError("no mass flux gives " + fluid->name() +
                                 " the reference's penalty");
            list.push_back({{"fluid", fluid->name()},
                            {"G_ratio", ratios.G_ratio},
                            {"h_ratio", ratios.h_ratio},
                            {"D", values.at("D")},
                            {"G", values.at("G")},
                            {"T_sat", values.at("T_sat")},
                            {"x", values.at("x")}});
        }
    }
    if (options.json) print_json(list);
    if (!options.json)
        print_cases(list, sweeps, {{"fluid", {}}, {"G_ratio", {}}, {"h_ratio", {}}},
                    units_of(options, UnitSystem::lab));
    return 0;
}

void declare_rank(Command& command) {
    RankFlags& options = command.runs(run_rank);
    take_json(command, options);
    command.option("FLUID", options.fluids).required();
    command.option("--reference", options.fluid, "The fluid that has --mass-flux").required();
    command.option("--t-sat", options.t_sat).required();
    take_flow(command, options);
}

}  // namespace

CommandSpec rank_command() {
    return {"rank", "Compare fluids at an equal drop in saturation temperature", declare_rank};
}

}  // namespace dewline::cli

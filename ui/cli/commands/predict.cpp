#include <algorithm>

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "reduction/correlation/comparison.hpp"
#include "reduction/correlation/pressure_drop.hpp"
#include "ui/cli/cases.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/mixtures.hpp"

namespace dewline::cli {
namespace {

struct PredictFlags : JsonFlag, FlowFlags {
    std::string model;
    std::string fluid;
};

Json predict_case(const Model& model, const Case& values, const Fluid& fluid,
                  const PredictFlags& options) {
    const Saturation state = state_in(values, fluid, options.properties);
    const Composition blend = fluid.mass_fractions();
    const auto charge = model.of_mixtures && blend.size() > 1 ? require_charge(blend) : nullptr;
    if (charge && !options.properties.empty())
        throw InputError("--property cannot change a blend that " + std::string(model.name) +
                         " mixes itself");
    const Prediction prediction =
        dewline::predict(model,
                         {values.at("D"), values.at("G"), values.at("x"), values.at("delta_T"),
                          values.at("q_flux"), values.at("L"), is_hydrocarbon(fluid), charge},
                         state, options.blend_correction ? Blend::corrected : Blend::as_pure);
    const TubeFlow& flow = prediction.flow;
    if (!prediction.failure.empty()) throw SolverError(prediction.failure);
    if (!std::isfinite(prediction.value)) {
        const bool has_neither = std::isnan(values.at("delta_T")) &&
                                 std::isnan(values.at("q_flux")) &&
                                 model.kind != Model::Kind::friction;
        throw InputError(std::string(model.name) + (has_neither
                                                        ? " needs --delta-t or --heat-flux here"
                                                        : " has no answer for this state"));
    }
    Json json{{"model", model.name},
              {"fluid", fluid.name()},
              {"D", flow.diameter},
              {"G", flow.mass_flux},
              {"x", flow.quality},
              {"P_sat", state.pressure},
              {"T_sat", fluid.temperature(state, flow.quality)},
              {"delta_T", flow.delta_T},
              {"q_flux", flow.heat_flux},
              {"L", flow.length}};
    if (model.kind == Model::Kind::friction) json["dp_dz"] = prediction.value;
    if (model.kind != Model::Kind::friction)
        json.update({{"h", prediction.value},
                     {"Nu", prediction.value * flow.diameter / state.liquid.conductivity}});
    if (!std::isnan(flow.heat_flux))
        json["dp_dz_acceleration"] =
            (model.kind == Model::Kind::boiling ? 1 : -1) * acceleration_gradient(flow, state);
    json.update({{"in_range", prediction.in_range},
                 {"Fr_so", soliman_froude(flow, state)},
                 {"regime", flow_regime(flow, state)},
                 {"void_zivi", zivi_void_fraction(flow, state)},
                 {"void_smith", smith_void_fraction(flow, state)},
                 {"void_rouhani", rouhani_void_fraction(flow, state)},
                 {"source", model.source},
                 {"range", model.range}});
    if (!std::isnan(values.at("fraction"))) json["fraction"] = values.at("fraction");
    if (model.evaluate != hong_nusselt) return json;
    TubeFlow as_given = flow;  // A flux that only follows from h would change h.
    if (std::isnan(values.at("delta_T"))) as_given.heat_flux = values.at("q_flux");
    json.update(hong_json(as_given, state));
    return json;
}

/// At a quality of 0 or 1: what the model tends to there, or a case with no value if it does not
/// settle.
Json predict_end(const Model& model, const Case& values, const Fluid& fluid,
                 const PredictFlags& options) {
    const double end = values.at("x");
    const auto near = [&](double distance) {
        Case moved = values;
        moved["x"] = std::abs(end - distance);
        return predict_case(model, moved, fluid, options);
    };
    const char* key = model.kind == Model::Kind::friction ? "dp_dz" : "h";
    // What is wrong with the rest of the case is said here.
    const Json inside = near(0.5);
    try {
        Json limit = near(1e-14);
        limit["x"] = end;
        if (std::abs(near(1e-11)[key].get<double>() / limit[key].get<double>() - 1) < 1e-3)
            return limit;
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): there is no limit.
    }
    Json none{{"x", end}, {key, unknown}, {"excluded", true}};
    for (const char* kept : {"model", "fluid", "D", "G", "L"}) none[kept] = inside[kept];
    for (const char* given : {"P_sat", "T_sat", "delta_T", "q_flux", "fraction"})
        none[given] = values.at(given);
    return none;
}

/// The fluid that was named, or with --fraction one of its family.
std::shared_ptr<const Fluid> fluid_in(const Case& values, const std::string& name) {
    if (std::isnan(values.at("fraction"))) return find_fluid(name);
    const std::vector<std::string> pair = split(name, '/');
    const Composition blend = pair.size() == 2 && !name.ends_with(".json")
                                  ? Composition{{pair[0], 0.5}, {pair[1], 0.5}}
                                  : find_fluid(name)->mass_fractions();
    if (blend.size() < 2) throw InputError("--fraction needs a blend, or a pair such as R22/R114");
    return find_fluid(require_charge(blend)->with_first(values.at("fraction")).name());
}

int run_predict(const PredictFlags& options) {
    const Model& model = find_model(options.model);
    const std::vector<Sweep> sweeps = flow_sweeps(options);
    Json list = Json::array();
    std::shared_ptr<const Fluid> fluid;
    for (const Case& values : all_cases(sweeps)) {
        if (!fluid || !options.fraction.empty()) fluid = fluid_in(values, options.fluid);
        check_overrides(options.properties, {fluid});
        const bool end = values.at("x") == 0 || values.at("x") == 1;
        list.push_back((end ? predict_end : predict_case)(model, values, *fluid, options));
    }
    const auto excluded =
        std::ranges::count_if(list, [](const Json& each) { return each.contains("excluded"); });
    const std::string why = std::string(model.name) +
                            " has no limit at a quality of 0 or 1 here, so that end is excluded";
    if (excluded == std::ssize(list)) throw InputError(why);
    if (excluded > 0) notice("Note: " + why);
    if (std::ranges::any_of(list, [](const Json& each) { return !each.value("in_range", true); })) {
        notice(fmt::format("Note: outside the range of {} ({})", model.name, model.range));
    }
    if (options.json) {
        print_json(list.size() == 1 ? list[0] : list);
        return 0;
    }
    const Unit gradient = parse_unit("kPa/m");
    if (model.evaluate == hong_nusselt) {
        const Unit h = parse_unit("W/m2K");
        print_cases(list, sweeps,
                    {{"h", h},
                     {"h_linear", h},
                     {"degradation", parse_unit("%")},
                     {"h_case_I", h},
                     {"h_case_II", h},
                     {"h_case_III", h},
                     {"h_case_IV", h},
                     {"tau_w", parse_unit("Pa").as_difference()},
                     {"film_thickness", parse_unit("mm")},
                     {"m_plus", {}},
                     {"in_range", {}}},
                    units_of(options, UnitSystem::lab));
        return 0;
    }
    print_cases(list, sweeps,
                {{"h", parse_unit("W/m2K")},
                 {"Nu", {}},
                 {"dp_dz", gradient},
                 {"dp_dz_acceleration", gradient},
                 {"void_zivi", {}},
                 {"Fr_so", {}},
                 {"regime", {}},
                 {"in_range", {}}},
                units_of(options, UnitSystem::lab));
    return 0;
}

void declare_predict(Command& command) {
    PredictFlags& options = command.runs(run_predict);
    take_json(command, options);
    command.option("MODEL", options.model, "See dewline models").required();
    command.option("--fluid", options.fluid).required();
    take_flow(command, options);
    take_state(command, options);
    take_model_flags(command, options);
    command.option("--heat-flux", options.heat_flux, "In place of --delta-t");
    command.option(
        "--fraction", options.fraction,
        "By mass, of the most volatile component of a blend, or of a pair such as R22/R114");
}

}  // namespace

CommandSpec predict_command() {
    return {"predict", "Evaluate one correlation", declare_predict};
}

}  // namespace dewline::cli

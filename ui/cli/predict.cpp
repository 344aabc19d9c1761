#include <algorithm>
#include <ranges>

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "reduction/correlation/comparison.hpp"
#include "reduction/correlation/pressure_drop.hpp"
#include "ui/cli/print.hpp"
#include "ui/cli/sweep.hpp"
#include "ui/server/mixtures.hpp"

namespace dewline::cli {
namespace {

std::vector<Sweep> flow_sweeps(const Options& options) {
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

/// The fluid's state in one case, with the overrides that name it.
Saturation state_in(const Case& values, const Fluid& fluid,
                    const std::vector<std::string>& overrides) {
    const bool by_pressure = !std::isnan(values.at("P_sat"));
    Saturation state = state_of(fluid, by_pressure ? "--pressure" : "--t-sat",
                                values.at(by_pressure ? "P_sat" : "T_sat"), values.at("x"));
    for (const std::string& text : overrides) {
        const std::size_t colon = text.find(':');
        const std::size_t equals = text.find('=');
        if (!same_fluid_name(text.substr(0, colon), fluid.name())) continue;
        with_origin({"--property"}, text, [&] {
            override_property(state, text.substr(colon + 1, equals - colon - 1),
                              text.substr(equals + 1));
        });
    }
    return state;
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

/// Prints the keys `shown`, after those that differ from case to case.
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

Json predict_case(const Model& model, const Case& values, const Fluid& fluid,
                  const Options& options) {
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

}  // namespace

int predict(const Options& options) {
    const Model& model = find_model(options.models.at(0));
    const std::vector<Sweep> sweeps = flow_sweeps(options);
    Json list = Json::array();
    std::shared_ptr<const Fluid> fluid;
    for (const Case& values : all_cases(sweeps)) {
        if (!fluid || !options.fraction.empty()) fluid = fluid_in(values, options.fluid);
        check_overrides(options.properties, {fluid});
        list.push_back(predict_case(model, values, *fluid, options));
    }
    if (std::ranges::any_of(list, [](const Json& each) { return each["in_range"] == false; })) {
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

int list_models(const Options& options) {
    static constexpr Names<Model::Kind, 3> kinds{{"condensation", "boiling", "friction"}};
    Json list = Json::array();
    for (const Model& model : models()) {
        list.push_back({{"model", model.name},
                        {"kind", kinds[model.kind]},
                        {"source", model.source},
                        {"range", model.range}});
        if (!options.json)
            fmt::print("{} ({})\n    {}\n    Range: {}\n", model.name, kinds[model.kind],
                       model.source, model.range);
    }
    if (options.json) print_json(list);
    return 0;
}

int rank(const Options& options) {
    std::vector<std::shared_ptr<const Fluid>> fluids{find_fluid(options.fluid)};
    for (const std::string& name : options.fluids) fluids.push_back(find_fluid(name));
    check_overrides(options.properties, fluids);
    const std::vector<Sweep> sweeps = flow_sweeps(options);
    Json list = Json::array();
    for (const Case& values : all_cases(sweeps)) {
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

}  // namespace dewline::cli

#include "ui/server/correlations.hpp"

#include <algorithm>

#include "db/export/export.hpp"
#include "db/query/measurements.hpp"

namespace dewline {
namespace {

const Model& model_in(const HttpRequest& request) {
    const Model& model =
        request.query.contains("model") ? find_model(request.query.at("model")) : models().front();
    if (model.kind == Model::Kind::friction)
        throw InputError("\"model\" must be one of heat transfer");
    return model;
}

Blend blend_in(const HttpRequest& request) {
    static constexpr Names<Blend, 2> names{{"pure", "corrected"}};
    return request.query.contains("blend") ? names.parse(request.query.at("blend"), "blend")
                                           : Blend::as_pure;
}

Json axis_json(const Figure::Axis& axis) {
    return {{"label", axis.label}, {"unit", axis.unit}, {"logarithmic", axis.logarithmic}};
}

Json figure_json(const Figure& figure) {
    static constexpr Names<Figure::Series::Style, 3> styles{{"points", "curve", "guide"}};
    Json list = Json::array();
    for (const Figure::Series& series : figure.series) {
        list.push_back({{"style", styles[series.style]},
                        {"level", series.level},
                        {"mass_flux", series.mass_flux},
                        {"label", series.label},
                        {"x", series.x},
                        {"y", series.y},
                        {"U_x", series.U_x},
                        {"U_y", series.U_y}});
    }
    return {{"name", figure.name},
            {"caption", figure.caption},
            {"x", axis_json(figure.x)},
            {"y", axis_json(figure.y)},
            {"series", list}};
}

}  // namespace

Json models_json(const Rig& rig) {
    Json list = Json::array();
    if (std::isnan(
            measurement_of(rig, [](std::string_view /*name*/) { return unknown; }).flow.diameter))
        return list;
    for (const Model& model : models()) {
        if (model.kind == Model::Kind::condensation)
            list.push_back(
                {{"name", model.name}, {"source", model.source}, {"range", model.range}});
    }
    return list;
}

Json comparison_json(const Model& model, const Comparison& comparison) {
    return {{"model", model.name},
            {"quantity", model.kind == Model::Kind::friction ? "dp_dz" : "h"},
            {"n", comparison.n},
            {"in_range", comparison.in_range},
            {"bias", comparison.bias},
            {"mad", comparison.mad},
            {"rms", comparison.rms},
            {"factor", comparison.factor},
            {"predicted", comparison.predicted}};
}

Json live_prediction_json(const HttpRequest& request, const Rig& rig, const Snapshot& snapshot) {
    const Measurement now = measurement_of(rig, [&](std::string_view name) {
        const auto result =
            std::ranges::find(rig.results, name, [&](SignalId id) { return rig.signals[id].name; });
        return result != rig.results.end() ? snapshot.readings[*result].value : unknown;
    });
    const Prediction prediction =
        predict(model_in(request), now.flow, now.fluid, blend_in(request));
    return {{"model", model_in(request).name},
            {"h", prediction.value},
            {"in_range", prediction.in_range},
            {"Fr_so", soliman_froude(now.flow, now.fluid)},
            {"regime", flow_regime(now.flow, now.fluid)}};
}

Json figures_json(const HttpRequest& request, const Rig& rig, const Database& database) {
    const std::vector<Measurement> points = measurements_of(rig, exported_points(database, {}));
    Json figures = Json::array();
    for (const Figure& figure : make_figures(points, model_in(request), blend_in(request)))
        figures.push_back(figure_json(figure));
    Json comparisons = Json::array();
    for (const Model& model : models()) {
        if (model.kind == Model::Kind::condensation)
            comparisons.push_back(
                comparison_json(model, compare(model, points, blend_in(request))));
    }
    return {{"figures", figures}, {"comparisons", comparisons}};
}

}  // namespace dewline

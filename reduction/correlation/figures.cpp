#include "reduction/correlation/figures.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

namespace dewline {
namespace {

using Series = Figure::Series;
using Style = Series::Style;

/// x, y, and their uncertainties.
using Spot = std::array<double, 4>;

class Maker {
public:
    Maker(std::span<const Measurement> points, const Model& model, Blend blend)
        : points_(points), model_(&model), blend_(blend) {
        std::vector<double> fluxes;
        for (const Measurement& point : points) fluxes.push_back(point.flow.mass_flux);
        levels_ = group_levels(fluxes);
        name_ = fmt::format("the model “{}”{}", model.name,
                            blend == Blend::corrected ? " with the blend correction" : "");
    }

    [[nodiscard]] Figure coefficient() const {
        Figure figure{
            "coefficient",
            fmt::format("Heat transfer coefficient against quality. The curves are {}.", name_),
            {"Quality", "%"},
            {"h", "W/m2K"}};
        add_points(figure,
                   [](const Measurement& p) { return Spot{p.flow.quality, p.h, p.U_x, p.U_h}; });
        add_curves(figure, *model_);
        return figure;
    }

    [[nodiscard]] Figure parity() const {
        return parity_of("parity",
                         fmt::format("Nusselt number by {} against the measured one.", name_), 1);
    }

    /// Kenney fits his factor to the annular points, so those are taken if there are any.
    [[nodiscard]] Figure corrected() const {
        std::vector<Measurement> fitted;
        std::ranges::copy_if(points_, std::back_inserter(fitted),
                             [](const Measurement& p) { return p.flow.mass_flux >= 495; });
        const std::string which = fitted.empty() ? "all" : "the";
        const std::string where = fitted.empty() ? "" : " from 500 kg/m²s (369 klb/ft²·h) up";
        const Comparison fit = compare(*model_, fitted.empty() ? points_ : fitted, blend_);
        return parity_of(
            "corrected",
            fmt::format(
                "The predictions times {:.3f}: the least-squares factor for {} {} points{}.",
                fit.factor, which, fit.n, where),
            fit.factor);
    }

    [[nodiscard]] Figure froude() const {
        Figure figure{"froude",
                      "Soliman's Froude number against the measured Nusselt number.",
                      {"Measured Nu"},
                      {"Froude number", "", true}};
        add_points(figure, [](const Measurement& p) {
            return Spot{p.to_nusselt(p.h), soliman_froude(p.flow, p.fluid), p.to_nusselt(p.U_h),
                        unknown};
        });
        const double end = 1.08 * largest(figure, &Series::x);
        figure.series.push_back({.level = 1,
                                 .style = Style::guide,
                                 .label = "Annular above 20",
                                 .x = {0, end},
                                 .y = {20, 20}});
        return figure;
    }

    [[nodiscard]] Figure friction() const {
        Figure figure{
            "friction",
            "Frictional pressure gradient against quality. The curves are the model “souza”.",
            {"Quality", "%"},
            {"Pressure gradient", "kPa/m"}};
        add_points(figure, [](const Measurement& p) {
            return Spot{p.flow.quality, p.dp_dz, p.U_x, p.U_dp_dz};
        });
        add_curves(figure, find_model("souza"));
        return figure;
    }

private:
    [[nodiscard]] Figure parity_of(const std::string& name, const std::string& caption,
                                   double factor) const {
        Figure figure{
            name, caption, {"Measured Nu"}, {factor == 1 ? "Predicted Nu" : "Corrected Nu"}};
        add_points(figure, [&](const Measurement& p) {
            return Spot{p.to_nusselt(p.h),
                        factor * p.to_nusselt(predict(*model_, p.flow, p.fluid, blend_).value),
                        p.to_nusselt(p.U_h), unknown};
        });
        const double end =
            1.08 * std::max(largest(figure, &Series::x), largest(figure, &Series::y));
        figure.series.push_back({.style = Style::guide, .x = {0, end}, .y = {0, end}});
        figure.series.push_back({.level = 1,
                                 .style = Style::guide,
                                 .label = "±20 %",
                                 .x = {0, end / 1.2},
                                 .y = {0, end}});
        figure.series.push_back(
            {.level = 1, .style = Style::guide, .x = {0, end}, .y = {0, 0.8 * end}});
        return figure;
    }

    static double largest(const Figure& figure, std::vector<double> Series::* values) {
        double most = 0;
        for (const Series& series : figure.series)
            most = std::max(most, std::ranges::max(series.*values));
        return most;
    }

    [[nodiscard]] const Measurement& typical(std::size_t level) const {
        return points_[levels_[level][levels_[level].size() / 2]];
    }

    void add_points(Figure& figure, const std::function<Spot(const Measurement&)>& spot_of) const {
        for (std::size_t level = 0; level < levels_.size(); ++level) {
            Series series{typical(level).flow.mass_flux, level};
            for (const std::size_t index : levels_[level]) {
                const Spot spot = spot_of(points_[index]);
                if (!std::isfinite(spot[0] + spot[1])) continue;
                series.x.push_back(spot[0]);
                series.y.push_back(spot[1]);
                series.U_x.push_back(spot[2]);
                series.U_y.push_back(spot[3]);
            }
            if (!series.x.empty()) figure.series.push_back(series);
        }
    }

    /// At the pressure and ΔT of each level's middle point.
    void add_curves(Figure& figure, const Model& model) const {
        for (std::size_t level = 0; level < levels_.size(); ++level) {
            Series curve{.level = level, .style = Style::curve};
            TubeFlow flow = typical(level).flow;
            for (int percent = 5; percent <= 95; percent += model.of_mixtures ? 5 : 1) {
                flow.quality = percent / 100.0;
                curve.x.push_back(flow.quality);
                curve.y.push_back(predict(model, flow, typical(level).fluid, blend_).value);
            }
            figure.series.push_back(curve);
        }
    }

    std::span<const Measurement> points_;
    const Model* model_;
    Blend blend_;
    std::vector<std::vector<std::size_t>> levels_;
    std::string name_;
};

}  // namespace

std::vector<std::vector<std::size_t>> group_levels(const std::vector<double>& values) {
    std::vector<std::size_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::erase_if(order, [&](std::size_t i) { return std::isnan(values[i]); });
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return values[i]; });
    std::vector<std::vector<std::size_t>> levels;
    for (const std::size_t i : order) {
        const double first = levels.empty() ? unknown : values[levels.back().front()];
        if (!(values[i] - first <= 0.035 * std::abs(first))) levels.emplace_back();
        levels.back().push_back(i);
    }
    return levels;
}

std::vector<Figure> make_figures(std::span<const Measurement> points, const Model& model,
                                 Blend blend) {
    const Maker maker(points, model, blend);
    std::vector<Figure> figures{maker.coefficient(), maker.parity(), maker.corrected(),
                                maker.froude(), maker.friction()};
    std::erase_if(figures, [&](const Figure& figure) {
        if (model.kind == Model::Kind::boiling &&
            (figure.name == "corrected" || figure.name == "froude"))
            return true;
        return std::ranges::count(figure.series, Style::points, &Series::style) == 0;
    });
    return figures;
}

}  // namespace dewline

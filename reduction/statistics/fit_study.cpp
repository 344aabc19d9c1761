#include "reduction/statistics/fit_study.hpp"

#include <fmt/core.h>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {
namespace {

using Style = Figure::Series::Style;

struct Banded {
    double x, y, half_width;
};

void add_band(Figure& figure, const std::vector<Banded>& line, std::size_t level) {
    for (const double side : {0, -1, 1}) {
        Figure::Series series{.level = level, .style = side == 0 ? Style::curve : Style::band};
        for (const Banded& at : line) {
            series.x.push_back(at.x);
            series.y.push_back(side == 0 ? at.y : at.y + side * at.half_width);
        }
        figure.series.push_back(series);
    }
}

void add_fit(Figure& figure, const FitStudy::Fitted& fit, std::size_t level) {
    figure.series.push_back(fit.data.points);
    figure.series.back().level = level;
    figure.series.back().label = fit.data.label;
    std::vector<Banded> line;
    for (int percent = 0; percent <= 100; ++percent) {
        const double x = std::lerp(fit.curve.range().low, fit.curve.range().high, percent / 100.0);
        line.push_back({x, fit.curve(x), fit.curve.band(x)});
    }
    add_band(figure, line, level);
}

/// With a guide at the value that means no difference.
Figure against_level(Figure figure, const std::vector<Banded>& line, double level) {
    figure.y.from_zero = false;
    add_band(figure, line, 0);
    figure.series.push_back(
        {.style = Style::guide, .x = {line.front().x, line.back().x}, .y = {level, level}});
    return figure;
}

FitStudy::Fitted fitted(const Scatter& data, std::size_t degree) {
    return {data, with_origin({data.label}, "fit",
                              [&] { return PolynomialFit(data.points.x, data.points.y, degree); })};
}

}  // namespace

FitStudy study_fit(const Scatter& data, std::size_t degree, const std::optional<Scatter>& against,
                   std::optional<Interval> range) {
    FitStudy study{fitted(data, degree)};
    if (!against) return study;
    for (const auto axis : {&Scatter::x_axis, &Scatter::y_axis}) {
        const Unit own = (data.*axis).measure();
        const Unit other = ((*against).*axis).measure();
        if (own.dimension == other.dimension || own.symbol.empty() || other.symbol.empty())
            continue;
        throw InputError({against->label},
                         fmt::format("{} is in {}, which is not like {}", (data.*axis).label,
                                     other.symbol, own.symbol));
    }
    study.other = fitted(*against, degree);
    study.contrast = dewline::contrast(study.own.curve, study.other->curve, range);
    return study;
}

std::vector<Figure> FitStudy::figures() const {
    const Figure::Axis& x = own.data.x_axis;
    const Figure::Axis& y = own.data.y_axis;
    Figure both{"fit",
                fmt::format("{} against {}: the polynomial of degree {}, with its simultaneous "
                            "95 % band.",
                            y.label, x.label, own.curve.coefficients().size() - 1),
                x, y};
    add_fit(both, own, 0);
    if (!other) return {both};
    add_fit(both, *other, 1);

    std::vector<Banded> ratios;
    std::vector<Banded> differences;
    for (const Contrast::Step& step : contrast.steps) {
        ratios.push_back({step.x, step.ratio, step.U_ratio});
        differences.push_back({step.x, step.difference, step.U_difference});
    }
    const std::string pair = fmt::format("of {} and {}", own.data.label, other->data.label);
    return {both,
            against_level({"ratio",
                           fmt::format("The ratio in {} {} at equal {}, with its band.", x.label,
                                       pair, y.label),
                           x,
                           {x.label + " ratio"}},
                          ratios, 1),
            against_level({"difference",
                           fmt::format("The difference in {} {} at equal {}, with its band.",
                                       y.label, pair, x.label),
                           x,
                           {.label = y.label + " difference", .unit = y.unit, .difference = true}},
                          differences, 0)};
}

std::vector<std::string> FitStudy::findings(UnitSystem units) const {
    const Unit x = unit_in(units, own.data.x_axis.measure());
    const Unit dy = unit_in(units, own.data.y_axis.measure().as_difference());
    const auto summary = [&](const Fitted& fit) {
        const double sd = fit.curve.residual_sd();
        return fmt::format("{}: {} points, {}.", fit.data.label, fit.data.points.x.size(),
                           std::isnan(sd) ? "too few to show their scatter"
                                          : "residual deviation " + format_quantity(sd, dy, 3));
    };
    std::vector<std::string> lines{summary(own)};
    if (!other) return lines;
    lines.push_back(summary(*other));

    const auto stretch = [&](Interval range) {
        return format_quantity(range.low, x, 3) + " to " + format_quantity(range.high, x, 3);
    };
    lines.push_back(fmt::format(
        "From {}, {} at equal {} is on average {:.3f} times the other's ({:+.1f} %).",
        stretch({contrast.steps.front().x, contrast.steps.back().x}), own.data.x_axis.label,
        own.data.y_axis.label, contrast.mean_ratio, 100 * (contrast.mean_ratio - 1)));
    lines.push_back(fmt::format("At equal {}, {} is on average {} {}.", own.data.x_axis.label,
                                own.data.y_axis.label,
                                format_quantity(std::abs(contrast.mean_difference), dy, 3),
                                contrast.mean_difference < 0 ? "lower" : "higher"));
    std::vector<std::string> stretches;
    stretches.reserve(contrast.significant.size());
    for (const Interval range : contrast.significant) stretches.push_back(stretch(range));
    lines.push_back(stretches.empty() ? "Nowhere is the difference significant at 95 %."
                                      : "The difference is significant from " +
                                            join(stretches, ", and from ") + ".");
    return lines;
}

}  // namespace dewline

#include "ui/console/widgets/figure.hpp"

#include <algorithm>
#include <numeric>

namespace dewline::console {
namespace {

using Style = Figure::Series::Style;

std::vector<double> numbers(const QJsonValue& list) {
    std::vector<double> values;
    for (const auto& value : list.toArray()) values.push_back(number(value));
    return values;
}

Figure::Axis axis_from(const QJsonValue& json) {
    return {json["label"].toString().toStdString(), json["unit"].toString().toStdString(),
            json["logarithmic"].toBool()};
}

SignalInfo shown_as(const Figure::Axis& axis, UnitSystem units) {
    return {.label = QString::fromStdString(axis.label),
            .unit = unit_in(units, parse_unit(axis.unit))};
}

QCPGraph* add_series(const Figure::Series& series, QCPAxisRect* axes, const Unit& x, const Unit& y,
                     const Theme& colours) {
    std::vector<std::size_t> order(series.x.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return series.x[i]; });
    QVector<QCPGraphData> data;
    std::array<QVector<double>, 2> errors;
    for (const std::size_t i : order) {
        data.append({x.from_si(series.x[i]), y.from_si(series.y[i])});
        if (series.style != Style::points) continue;
        errors[0].append(series.U_x[i] / x.scale);
        errors[1].append(series.U_y[i] / y.scale);
    }
    if (series.style == Style::points) return add_points(axes, data, errors, series.level, colours);
    QCPGraph* line =
        axes->parentPlot()->addGraph(axes->axis(QCPAxis::atBottom), axes->axis(QCPAxis::atLeft));
    line->data()->set(data, true);
    line->setLayer("grid");
    const bool guide = series.style == Style::guide;
    line->setPen(
        QPen(guide ? colours.muted
                   : colours.series[static_cast<qsizetype>(series.level) % colours.series.size()],
             1, guide && series.level > 0 ? Qt::DashLine : Qt::SolidLine));
    return line;
}

}  // namespace

Figure figure_from(const QJsonObject& json) {
    Figure figure{json["name"].toString().toStdString(), json["caption"].toString().toStdString(),
                  axis_from(json["x"]), axis_from(json["y"])};
    for (const QJsonObject& series : objects(json["series"])) {
        figure.series.push_back(
            {number(series["mass_flux"]), static_cast<std::size_t>(series["level"].toInt()),
             static_cast<Style>(
                 QStringList{"points", "curve", "guide"}.indexOf(series["style"].toString())),
             series["label"].toString().toStdString(), numbers(series["x"]), numbers(series["y"]),
             numbers(series["U_x"]), numbers(series["U_y"])});
    }
    return figure;
}

void draw_figure(const Figure& figure, QCPAxisRect* axes, QCPLegend* key, const Theme& colours,
                 UnitSystem units) {
    const SignalInfo x = shown_as(figure.x, units);
    const SignalInfo y = shown_as(figure.y, units);
    const SignalInfo flux = shown_as({"G", "kg/m2s"}, units);
    const auto levels = std::ranges::count(figure.series, Style::points, &Figure::Series::style);
    for (const Figure::Series& series : figure.series) {
        QCPGraph* graph = add_series(series, axes, x.unit, y.unit, colours);
        const bool named_by_flux = series.style == Style::points && levels <= 10;
        graph->setName(named_by_flux
                           ? "G = " + QString::number(flux.value(series.mass_flux, 3).toDouble()) +
                                 " " + flux.symbol()
                           : QString::fromStdString(series.label));
        if (key != nullptr && !graph->name().isEmpty()) graph->addToLegend(key);
    }
    QCPAxis* across = axes->axis(QCPAxis::atBottom);
    QCPAxis* up = axes->axis(QCPAxis::atLeft);
    across->setLabel(x.heading());
    up->setLabel(y.heading());
    across->rescale();
    across->setRange(0, figure.x.unit == "%" ? 100 : across->range().upper);
    if (figure.y.logarithmic) {
        up->setScaleType(QCPAxis::stLogarithmic);
        up->setTicker(QSharedPointer<QCPAxisTickerLog>::create());
    }
    up->rescale();
    const QCPRange values = up->range();
    const double headroom = figure.x.unit == "%" ? 1.05 : 1;
    up->setRange(figure.y.logarithmic
                     ? QCPRange(values.lower / 1.5, values.upper * 1.5)
                     : QCPRange(std::min(values.lower, 0.0), headroom * values.upper));
}

}  // namespace dewline::console

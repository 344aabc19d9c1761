#include "ui/console/widgets/figure.hpp"

#include <algorithm>
#include <numeric>

#include "ui/console/widgets/parts.hpp"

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
            json["logarithmic"].toBool(), json["difference"].toBool(), json["from_zero"].toBool()};
}

SignalInfo shown_as(const Figure::Axis& axis, UnitSystem units) {
    return {.label = QString::fromStdString(axis.label), .unit = unit_in(units, axis.measure())};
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
    line->setPen(QPen(
        guide ? colours.muted
              : colours.series[static_cast<qsizetype>(series.level) % colours.series.size()],
        series.style == Style::curve && !series.label.empty() ? 2 : 1,
        series.style == Style::band || (guide && series.level > 0) ? Qt::DashLine : Qt::SolidLine));
    return line;
}

void frame(QCPAxis* axis, const Figure::Axis& wanted, const SignalInfo& shown) {
    axis->setLabel(shown.heading());
    if (wanted.logarithmic) {
        axis->setScaleType(QCPAxis::stLogarithmic);
        axis->setTicker(QSharedPointer<QCPAxisTickerLog>::create());
    }
    axis->rescale();
    const QCPRange values = axis->range();
    if (wanted.logarithmic) {
        axis->setRange(values.lower / 1.5, values.upper * 1.5);
    } else if (!wanted.from_zero) {
        axis->scaleRange(1.08);
    } else if (wanted.unit == "%" && axis->orientation() == Qt::Horizontal) {
        axis->setRange(0, 100);
    } else {
        axis->setRange(std::min(values.lower, 0.0), 1.04 * values.upper);
    }
}

}  // namespace

Figure figure_from(const QJsonObject& json) {
    Figure figure{json["name"].toString().toStdString(), json["caption"].toString().toStdString(),
                  axis_from(json["x"]), axis_from(json["y"])};
    for (const QJsonObject& series : objects(json["series"])) {
        figure.series.push_back(
            {number(series["mass_flux"]), static_cast<std::size_t>(series["level"].toInt()),
             static_cast<Style>(QStringList{"points", "curve", "guide", "band"}.indexOf(
                 series["style"].toString())),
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
        const bool named_by_flux = !std::isnan(series.mass_flux) && levels <= 10;
        graph->setName(named_by_flux
                           ? "G = " + QString::number(flux.value(series.mass_flux, 3).toDouble()) +
                                 " " + flux.symbol()
                           : QString::fromStdString(series.label));
        if (key != nullptr && !graph->name().isEmpty()) graph->addToLegend(key);
    }
    if (key != nullptr) key->setVisible(key->itemCount() > 0);
    frame(axes->axis(QCPAxis::atBottom), figure.x, x);
    frame(axes->axis(QCPAxis::atLeft), figure.y, y);
}

FigurePlot::FigurePlot(Session& session, const QString& name, Qt::Alignment corner)
    : Plot(session, name + " figure"), name_(name), corner_(corner) {
    FigurePlot::build(theme());
}

bool FigurePlot::choose_from(const QList<QJsonObject>& figures) {
    const auto found = std::ranges::find(
        figures, name_, [](const QJsonObject& figure) { return figure["name"].toString(); });
    figure_ = found != figures.end() ? figure_from(*found) : Figure{};
    setToolTip(plain_tip(QString::fromStdString(figure_.caption)));
    build(theme());
    return found != figures.end();
}

void FigurePlot::build(const Theme& colours) {
    reset(colours);
    QCPAxisRect* axes = add_axes(colours);
    for (QCPAxis* axis : axes->axes())
        axis->setTickLabels(axis->tickLabels() && !figure_.series.empty());
    if (!figure_.series.empty())
        draw_figure(figure_, axes, add_legend(axes, colours, corner_), colours, session().units());
    replot(rpQueuedReplot);
}

}  // namespace dewline::console

#include "ui/console/widgets/result_plots.hpp"

#include <algorithm>

namespace dewline::console {
namespace {

/// Values within this share of each other are one level.
constexpr double same_level = 0.03;
constexpr qsizetype most_sources = 6;

QList<QList<QJsonObject>> levels_of(QList<QJsonObject> points, const QString& name) {
    std::ranges::stable_sort(points, {},
                             [&](const QJsonObject& point) { return point[name].toDouble(); });
    QList<QList<QJsonObject>> levels;
    for (const QJsonObject& point : points) {
        const double first = levels.isEmpty() ? unknown : levels.back().front()[name].toDouble();
        if (!(std::abs(point[name].toDouble() - first) <= same_level * std::abs(first)))
            levels.emplaceBack();
        levels.back().append(point);
    }
    return levels;
}

}  // namespace

PointPlot::PointPlot(Session& session, const std::function<void(int)>& picked)
    : Plot(session, "results plot") {
    connect(this, &QCustomPlot::mousePress, this, [this, picked](QMouseEvent* event) {
        double nearest = 20;
        int found = 0;
        const RigInfo& rig = this->session().rig();
        for (const QJsonObject& point : this->session().points()) {
            const auto pixel = [&](QCPAxis::AxisType side, const QString& name) {
                return axisRect()->axis(side)->coordToPixel(
                    rig.signal(name).unit.from_si(number(point[name])));
            };
            const double distance =
                QLineF({pixel(QCPAxis::atBottom, axes_[1]), pixel(QCPAxis::atLeft, axes_[0])},
                       event->position())
                    .length();
            if (!(distance < nearest) || !point["rejected"].isNull()) continue;
            nearest = distance;
            found = point["point"].toInt();
        }
        if (found > 0) picked(found);
    });
}

void PointPlot::show_points(const QStringList& axes, int selected) {
    axes_ = axes;
    selected_ = selected;
    build(theme());
}

QCPGraph* PointPlot::add_series(QCPAxisRect* axes, const QList<QJsonObject>& points,
                                const QColor& colour) {
    const SignalInfo y = session().rig().signal(axes_[0]);
    const SignalInfo x = session().rig().signal(axes_[1]);
    QCPGraph* graph = addGraph(axes->axis(QCPAxis::atBottom), axes->axis(QCPAxis::atLeft));
    graph->setLineStyle(QCPGraph::lsNone);
    QList<QJsonObject> in_order = points;
    std::ranges::stable_sort(in_order, {},
                             [&](const QJsonObject& point) { return point[x.name].toDouble(); });
    QVector<QCPGraphData> data;
    for (const QJsonObject& point : in_order)
        data.append({x.unit.from_si(number(point[x.name])), y.unit.from_si(number(point[y.name]))});
    graph->data()->set(data, true);
    for (const SignalInfo* signal : {&x, &y}) {
        auto* bars = new QCPErrorBars(graph->keyAxis(), graph->valueAxis());
        bars->setErrorType(signal == &x ? QCPErrorBars::etKeyError : QCPErrorBars::etValueError);
        bars->setDataPlottable(graph);
        bars->setPen(QPen(colour));
        bars->setWhiskerWidth(5);
        bars->setSymbolGap(0);
        for (const QJsonObject& point : in_order)
            bars->addData(point["U_" + signal->name].toDouble() / signal->unit.scale);
    }
    return graph;
}

void PointPlot::build(const Theme& colours) {
    static constexpr std::array shapes{QCPScatterStyle::ssCircle, QCPScatterStyle::ssSquare,
                                       QCPScatterStyle::ssTriangle, QCPScatterStyle::ssDiamond,
                                       QCPScatterStyle::ssTriangleInverted};
    const RigInfo& rig = session().rig();
    reset(colours);
    QCPAxisRect* axes = add_axes(colours);
    QCPLegend* key = add_legend(axes, colours, Qt::AlignLeft | Qt::AlignTop);
    axes->axis(QCPAxis::atLeft)->setLabel(rig.signal(axes_[0]).heading());
    axes->axis(QCPAxis::atBottom)->setLabel(rig.signal(axes_[1]).heading());

    QList<QJsonObject> points = session().points();
    points.removeIf([&](const QJsonObject& p) {
        return !p["rejected"].isNull() || p[axes_[0]].isNull() || p[axes_[1]].isNull();
    });
    const QList<QList<QJsonObject>> levels = levels_of(points, axes_.value(2));
    for (qsizetype i = levels.size() - 1; i >= 0; --i) {
        const QColor& colour = colours.series[i % colours.series.size()];
        QCPGraph* graph = add_series(axes, levels[i], colour);
        graph->setScatterStyle(
            {shapes.at(static_cast<std::size_t>(i) % shapes.size()), colour, colour, 8});
        if (axes_.size() < 3 || levels.size() > 10) continue;
        graph->setName(
            axes_[2] + " = " +
            rig.signal(axes_[2]).quantity(levels[i][levels[i].size() / 2][axes_[2]].toDouble(), 3));
        graph->addToLegend(key);
    }
    key->setVisible(key->itemCount() > 0);
    for (const QJsonObject& point : points) {
        const bool flagged = !point["flags"].toArray().isEmpty();
        if (flagged)
            add_series(axes, {point}, Qt::transparent)
                ->setScatterStyle({QCPScatterStyle::ssCross, colours.caution, 16});
        if (point["point"] == selected_)
            add_series(axes, {point}, Qt::transparent)
                ->setScatterStyle({QCPScatterStyle::ssCircle, colours.ink, 18});
    }
    rescaleAxes();
    for (QCPAxis* axis : axes->axes(QCPAxis::atLeft | QCPAxis::atBottom)) axis->scaleRange(1.12);
    replot(rpQueuedReplot);
}

BudgetPlot::BudgetPlot(Session& session) : Plot(session, "budget plot") {}

void BudgetPlot::show_budget(const QJsonObject& point, const QString& result) {
    point_ = point;
    result_ = result;
    build(theme());
}

void BudgetPlot::build(const Theme& colours) {
    reset(colours);
    QCPAxisRect* axes = add_axes(colours);
    QCPAxis* names = axes->axis(QCPAxis::atLeft);
    QCPAxis* shares = axes->axis(QCPAxis::atBottom);
    auto* systematic = new QCPBars(names, shares);
    auto* random = new QCPBars(names, shares);
    random->moveAbove(systematic);
    const auto ticker = QSharedPointer<QCPAxisTickerText>::create();

    const QList<QJsonObject> sources = objects(point_.value("budget")[result_]["sources"]);
    const double variance = std::pow(point_.value("U_" + result_).toDouble(), 2);
    QVector<double> places;
    std::array<QVector<double>, 2> parts;
    for (qsizetype i = 0; i < sources.size(); ++i) {
        if (i <= most_sources) {
            places.append(static_cast<double>(i));
            for (QVector<double>& part : parts) part.append(0);
            ticker->addTick(places.back(),
                            i < most_sources ? sources[i]["source"].toString() : "all others");
        }
        parts[0].back() += 100 * std::pow(sources[i]["systematic"].toDouble(), 2) / variance;
        parts[1].back() += 100 * std::pow(sources[i]["random"].toDouble(), 2) / variance;
    }
    QCPLegend* key = add_legend(axes, colours, Qt::AlignRight | Qt::AlignBottom);
    const auto fill = [&](QCPBars* bars, const QVector<double>& values, const QString& name,
                          const QBrush& brush) {
        bars->setData(places, values, true);
        bars->setName(name);
        bars->setPen(QPen(brush.color()));
        bars->setBrush(brush);
        bars->setWidth(0.65);
        bars->addToLegend(key);
    };
    fill(systematic, parts[0], "Systematic", colours.series[0]);
    fill(random, parts[1], "Random", QBrush(colours.series[1], Qt::BDiagPattern));
    names->setTicker(ticker);
    names->setTickLabelColor(colours.ink);
    names->setRangeReversed(true);
    names->setRange(-0.6, most_sources + 0.6);
    names->grid()->setVisible(false);
    shares->setRange(
        0, places.isEmpty() ? 100 : std::min(1.15 * (parts[0].front() + parts[1].front()), 102.0));
    shares->setLabel("Share of the variance [%]");
    replot(rpQueuedReplot);
}

}  // namespace dewline::console

#include "ui/console/widgets/plot.hpp"

#include "ui/console/widgets/parts.hpp"

namespace dewline::console {

Plot::Plot(Session& session, const QString& name) : session_(&session) {
    setObjectName(name);
    setAccessibleName(name);
    setLocale(QLocale::c());
    setAutoAddPlottableToLegend(false);
    setMinimumSize(240, 140);
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    setContextMenuPolicy(Qt::ActionsContextMenu);
    addAction("Save as PNG or PDF…", this, &Plot::ask_to_save);
}

void Plot::reset(const Theme& colours) {
    clearItems();
    clearPlottables();
    plotLayout()->clear();
    plotLayout()->setRowSpacing(0);
    setBackground(colours.paper);
}

QCPAxisRect* Plot::add_axes(const Theme& colours) {
    QCPAxisRect* axes = console::add_axes(*this, colours);
    if ((mark_.isEmpty() && !session_->rig()["simulated"].toBool()) || axisRectCount() > 1)
        return axes;
    auto* mark = new QCPItemText(this);
    mark->setClipToAxisRect(false);
    mark->position->setType(QCPItemPosition::ptViewportRatio);
    mark->position->setCoords(1, 1);
    mark->setPositionAlignment(Qt::AlignRight | Qt::AlignBottom);
    mark->setPadding({0, 0, 6, 2});
    mark->setText(mark_.isEmpty() ? "Simulated" : mark_);
    mark->setColor(colours.muted);
    return axes;
}

QCPAxisRect* add_axes(QCustomPlot& plot, const Theme& colours) {
    auto* axes = new QCPAxisRect(&plot);
    plot.plotLayout()->addElement(plot.plotLayout()->elementCount(), 0, axes);
    for (QCPAxis* axis : axes->axes()) {
        axis->setLayer("axes");
        axis->grid()->setLayer("grid");
        axis->setBasePen(QPen(colours.line));
        axis->setTickPen(QPen(colours.line));
        axis->setSubTicks(false);
        axis->setTickLabelColor(colours.muted);
        axis->setLabelColor(colours.ink);
        axis->setNumberFormat("g");
        axis->grid()->setPen(QPen(colours.fill, 0));
        axis->grid()->setZeroLinePen(QPen(colours.line, 0));
    }
    return axes;
}

QCPLegend* add_legend(QCPAxisRect* axes, const Theme& colours, Qt::Alignment corner) {
    auto* key = new QCPLegend;
    axes->insetLayout()->addElement(key, corner);
    axes->insetLayout()->setMargins({6, 2, 6, 2});
    QColor veil = colours.paper;
    veil.setAlpha(215);
    key->setLayer("legend");
    key->setBrush(veil);
    key->setBorderPen(Qt::NoPen);
    key->setTextColor(colours.ink);
    key->setFont(axes->parentPlot()->font());
    key->setIconSize(20, 12);
    key->setRowSpacing(0);
    key->setMargins({4, 1, 4, 1});
    return key;
}

QCPGraph* add_points(QCPAxisRect* axes, const QVector<QCPGraphData>& data,
                     const std::array<QVector<double>, 2>& errors, std::size_t level,
                     const Theme& colours) {
    static constexpr std::array shapes{QCPScatterStyle::ssCircle, QCPScatterStyle::ssSquare,
                                       QCPScatterStyle::ssTriangle, QCPScatterStyle::ssDiamond,
                                       QCPScatterStyle::ssTriangleInverted};
    const QColor& colour = colours.series[static_cast<qsizetype>(level) % colours.series.size()];
    QCPGraph* graph =
        axes->parentPlot()->addGraph(axes->axis(QCPAxis::atBottom), axes->axis(QCPAxis::atLeft));
    graph->setLineStyle(QCPGraph::lsNone);
    graph->setScatterStyle({shapes.at(level % shapes.size()), colour, colour, 7});
    graph->data()->set(data, true);
    for (const QCPErrorBars::ErrorType type :
         {QCPErrorBars::etKeyError, QCPErrorBars::etValueError}) {
        auto* bars = new QCPErrorBars(graph->keyAxis(), graph->valueAxis());
        bars->setErrorType(type);
        bars->setDataPlottable(graph);
        bars->setPen(QPen(colour, 0.7));
        bars->setWhiskerWidth(4);
        bars->setSymbolGap(0);
        bars->setData(errors.at(type == QCPErrorBars::etKeyError ? 0 : 1));
    }
    return graph;
}

bool Plot::save(const QString& path) {
    build(theme_of(Shade::light));
    const bool pdf = path.endsWith(".pdf", Qt::CaseInsensitive);
    const bool saved =
        pdf ? savePdf(path, 0, 0, QCP::epNoCosmetic) : savePng(path, 0, 0, 3, -1, 288);
    build(theme());
    return saved;
}

void Plot::ask_to_save() {
    ask_file_to_save(this, "Save the plot", {"PNG image (*.png)", "PDF document (*.pdf)"},
                     [this](const QString& path) {
                         if (save(path)) {
                             Q_EMIT session_->succeeded("Saved " + path);
                         } else {
                             Q_EMIT session_->failed("Cannot write " + path);
                         }
                     });
}

}  // namespace dewline::console

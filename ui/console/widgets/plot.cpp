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
    if (!session_->rig()["simulated"].toBool()) return;
    auto* mark = new QCPItemText(this);
    mark->setClipToAxisRect(false);
    mark->position->setType(QCPItemPosition::ptViewportRatio);
    mark->position->setCoords(1, 1);
    mark->setPositionAlignment(Qt::AlignRight | Qt::AlignBottom);
    mark->setPadding({0, 0, 6, 2});
    mark->setText("Simulated");
    mark->setColor(colours.muted);
}

QCPAxisRect* Plot::add_axes(const Theme& colours) {
    auto* axes = new QCPAxisRect(this);
    plotLayout()->addElement(plotLayout()->elementCount(), 0, axes);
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

QCPLegend* Plot::add_legend(QCPAxisRect* axes, const Theme& colours, Qt::Alignment corner) {
    auto* key = new QCPLegend;
    axes->insetLayout()->addElement(key, corner);
    axes->insetLayout()->setMargins({6, 2, 6, 2});
    QColor veil = colours.paper;
    veil.setAlpha(215);
    key->setLayer("legend");
    key->setBrush(veil);
    key->setBorderPen(Qt::NoPen);
    key->setTextColor(colours.ink);
    key->setFont(font());
    key->setIconSize(20, 12);
    key->setRowSpacing(0);
    key->setMargins({4, 1, 4, 1});
    return key;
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

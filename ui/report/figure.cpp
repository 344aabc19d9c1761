#include "ui/report/figure.hpp"

#include "ui/console/widgets/figure.hpp"

namespace dewline::report {

void add_figure(Document& document, const Figure& figure, UnitSystem units, const QString& remark) {
    console::Theme colours = console::theme_of(console::Shade::light);
    colours.ink = colours.muted = colours.line = Qt::black;
    QCustomPlot plot;
    plot.setFont(Document::font(9));
    plot.setLocale(QLocale::c());
    plot.setAutoAddPlottableToLegend(false);
    plot.plotLayout()->clear();
    QCPAxisRect* axes = console::add_axes(plot, colours);
    axes->setupFullAxesBox(true);
    for (QCPAxis* axis : axes->axes()) {
        axis->setLabelFont(plot.font());
        axis->setTickLabelFont(plot.font());
        axis->grid()->setZeroLinePen(Qt::NoPen);
    }
    const Qt::Alignment corner =
        figure.x.unit == "%" ? Qt::AlignLeft | Qt::AlignTop : Qt::AlignRight | Qt::AlignBottom;
    console::draw_figure(figure, axes, console::add_legend(axes, colours, corner), colours, units);
    axes->insetLayout()->setMargins({10, 8, 10, 8});
    for (QCPAxis* axis : axes->axes(QCPAxis::atTop | QCPAxis::atRight)) axis->setTicks(false);
    document.figure(plot, QString::fromStdString(figure.caption) + remark);
}

}  // namespace dewline::report

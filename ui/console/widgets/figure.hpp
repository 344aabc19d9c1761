#pragma once

#include "reduction/correlation/figures.hpp"
#include "ui/console/widgets/plot.hpp"

namespace dewline::console {

/// From an entry of /api/figures.
Figure figure_from(const QJsonObject& json);

/// Fills empty axes, and a legend if there is one.
void draw_figure(const Figure& figure, QCPAxisRect* axes, QCPLegend* key, const Theme& colours,
                 UnitSystem units);

/// Shows the figure of one name, from those that the service sends.
class FigurePlot : public Plot {
public:
    /// The legend goes in the `corner`.
    FigurePlot(Session& session, const QString& name,
               Qt::Alignment corner = Qt::AlignLeft | Qt::AlignTop);

    /// False, and blank, if none has its name.
    bool choose_from(const QList<QJsonObject>& figures);

protected:
    void build(const Theme& colours) override;

private:
    QString name_;
    Qt::Alignment corner_;
    Figure figure_;
};

}  // namespace dewline::console

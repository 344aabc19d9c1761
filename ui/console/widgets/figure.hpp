#pragma once

#include "reduction/correlation/figures.hpp"
#include "ui/console/widgets/plot.hpp"

namespace dewline::console {

/// From an entry of /api/figures.
Figure figure_from(const QJsonObject& json);

/// Fills empty axes, and a legend if there is one.
void draw_figure(const Figure& figure, QCPAxisRect* axes, QCPLegend* key, const Theme& colours,
                 UnitSystem units);

}  // namespace dewline::console

#pragma once

#include <QColor>
#include <QList>
#include <cstdint>

namespace dewline::console {

/// Greys for all that is normal. Red and amber are kept for what is not, and never stand alone.
struct Theme {
    QColor window;
    QColor paper;
    QColor fill;
    QColor line;
    QColor ink;
    QColor muted;
    QColor accent;
    QColor danger;
    QColor caution;
    QColor caution_fill;
    /// For traces and series.
    QList<QColor> series;
};

enum class Shade : std::uint8_t { light, dark };

const Theme& theme_of(Shade shade);
const Theme& theme();

/// Sets the application's palette. Widgets that hold colours have to be built again.
void apply_theme(Shade shade);

}  // namespace dewline::console

#include "ui/console/widgets/theme.hpp"

#include <QApplication>
#include <QPalette>

namespace dewline::console {
namespace {

Shade& present_shade() {
    static Shade shade = Shade::light;
    return shade;
}

}  // namespace

const Theme& theme_of(Shade shade) {
    static const Theme light{
        0xf1f3f5,
        0xffffff,
        0xe4e8ec,
        0xc5ccd4,
        0x1f2933,
        0x5f6b78,
        0x3d6a96,
        0xb3261e,
        0x8a5300,
        0xffe3a3,
        {0x2f6399, 0x2e8577, 0x7d5ba6, 0x8c7a3c, 0x4d9bc9, 0x5f6b78, 0xa8618b, 0x6b9444}};
    static const Theme dark{
        0x1a1f25,
        0x232a32,
        0x323b46,
        0x495563,
        0xe6eaee,
        0xa0abb8,
        0x3f6f9f,
        0xd3362c,
        0xffc861,
        0x5c4310,
        {0x74aee8, 0x5cc4b3, 0xb79ae0, 0xc9b66f, 0xa5dcf7, 0xa0abb8, 0xdd9bc2, 0x9fc978}};
    return shade == Shade::light ? light : dark;
}

const Theme& theme() {
    return theme_of(present_shade());
}

void apply_theme(Shade shade) {
    present_shade() = shade;
    const Theme& colours = theme();
    QPalette palette(shade == Shade::light ? colours.fill : colours.paper, colours.window);
    for (const auto role :
         {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::ToolTipText}) {
        palette.setColor(role, colours.ink);
        palette.setColor(QPalette::Disabled, role, QColor(0x8a949f));
    }
    // In the dark, a field or a check box shows only by being lighter than its panel.
    palette.setColor(QPalette::Base, shade == Shade::light ? colours.paper : colours.fill);
    palette.setColor(QPalette::ToolTipBase, colours.paper);
    palette.setColor(QPalette::AlternateBase,
                     shade == Shade::light ? colours.window : colours.fill.darker(115));
    palette.setColor(QPalette::PlaceholderText, colours.muted);
    palette.setColor(QPalette::Highlight, colours.accent);
    palette.setColor(QPalette::HighlightedText, Qt::white);
    QApplication::setStyle("Fusion");
    QApplication::setPalette(palette);
}

}  // namespace dewline::console

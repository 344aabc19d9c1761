#include "ui/console/widgets/schematic.hpp"

#include <QPainter>
#include <QRegularExpression>
#include <QSvgRenderer>

#include "ui/console/widgets/theme.hpp"

namespace dewline::console {
namespace {

QString live_text(const Session& session, const SignalInfo& signal) {
    const QJsonObject reading = session.reading(signal.name);
    if (!session.staleness().isEmpty()) return "?";
    if (reading["status"] == "undefined") return "–";
    if (reading["value"].isNull()) return words(reading["status"]).toUpper();
    if (signal.json["digital"].toBool()) return reading["value"] == 1 ? "ON" : "off";
    // Three digits are enough for all but temperatures, and steadier to look at.
    return signal.live(number(reading["value"]), signal.unit.offset != 0 ? 4 : 3) + " " +
           signal.symbol();
}

QString present_colour(const QString& light) {
    for (const auto role :
         {&Theme::paper, &Theme::fill, &Theme::line, &Theme::ink, &Theme::muted, &Theme::accent}) {
        if ((theme_of(Shade::light).*role).name() == light.toLower()) return (theme().*role).name();
    }
    return light;
}

}  // namespace

Schematic::Schematic(Session& session) : session_(&session) {
    setObjectName("schematic");
    setMinimumSize(300, 200);
    setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Expanding);
    connect(&session, &Session::ticked, this, qOverload<>(&QWidget::update));
}

QString Schematic::filled() const {
    static const QRegularExpression slot(R"(\{([A-Za-z][\w.]*)\}|#[0-9a-fA-F]{6})");
    QString svg;
    qsizetype done = 0;
    for (const QRegularExpressionMatch& match : slot.globalMatch(session_->schematic())) {
        const SignalInfo signal = session_->rig().signal(match.captured(1));
        svg += session_->schematic().mid(done, match.capturedStart() - done);
        svg += signal.name.isEmpty() ? present_colour(match.captured())
                                     : live_text(*session_, signal).toHtmlEscaped();
        done = match.capturedEnd();
    }
    return svg + session_->schematic().mid(done);
}

void Schematic::paintEvent(QPaintEvent* /*event*/) {
    QPainter painter(this);
    painter.fillRect(rect(), theme().paper);
    QSvgRenderer renderer;
    if (session_->schematic().isEmpty() || !renderer.load(filled().toUtf8())) {
        painter.setPen(theme().muted);
        painter.drawText(
            rect(), Qt::AlignCenter,
            session_->schematic().isEmpty()
                ? "To see the loop here, name an SVG file as [display] schematic in the rig file."
                : "The schematic is not valid SVG.");
        return;
    }
    QRectF place({}, renderer.viewBoxF().size().scaled(QSizeF(size()) - QSizeF(12, 12),
                                                       Qt::KeepAspectRatio));
    place.moveCenter(QRectF(rect()).center());
    renderer.render(&painter, place);
}

}  // namespace dewline::console

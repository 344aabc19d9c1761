#include "ui/console/widgets/trend.hpp"

#include <algorithm>

#include "ui/console/widgets/parts.hpp"

namespace dewline::console {
namespace {

constexpr double shortest_span = 2;
constexpr double longest_span = 1e8;
/// Scans reach the database within this many seconds, so the newest stretch is fetched again.
constexpr double storage_delay = 2;

}  // namespace

/// Shades each point's recording, and rules a line at each event and at the cursor.
class Trend::Marks : public QCPLayerable {
public:
    Marks(Trend& trend, Theme colours)
        : QCPLayerable(&trend, "grid"), trend_(&trend), colours_(std::move(colours)) {}

protected:
    void applyDefaultAntialiasingHint(QCPPainter* painter) const override {
        painter->setAntialiasing(false);
    }

    void draw(QCPPainter* painter) override {
        const QList<QCPAxisRect*> stack = trend_->axisRects();
        if (stack.isEmpty()) return;
        const QCPAxis* time = stack.front()->axis(QCPAxis::atBottom);
        const QRect area = stack.front()->rect().united(stack.back()->rect());
        painter->setClipRect(area.adjusted(0, -20, 0, 0));
        painter->setFont(trend_->font());
        double free_from = area.left();
        const auto caption = [&](double x, const QString& text) {
            if (x < free_from) return;
            painter->drawText(QPointF(x, area.top() - 4), text);
            free_from = x + painter->fontMetrics().horizontalAdvance(text) + 6;
        };
        painter->setPen(colours_.muted);
        for (const QJsonObject& point : trend_->session().points()) {
            const double left = time->coordToPixel(point["t_start"].toDouble());
            const double right = time->coordToPixel(point["t_end"].toDouble());
            if (right < area.left() + 1 || left > area.right()) continue;
            painter->fillRect(QRectF(left, area.top(), std::max(right - left, 1.0), area.height()),
                              colours_.fill);
            caption(std::max<double>(left, area.left()),
                    QString("point %1").arg(point["point"].toInt()));
        }
        free_from = area.left();
        for (const QJsonObject& event : trend_->session().events()) {
            const double x = time->coordToPixel(event["t"].toDouble());
            const QString kind = event["kind"].toString();
            const bool abnormal = kind == "trip" || kind == "gap" || !event["severity"].isNull();
            if (x < area.left() || x > area.right() || (!abnormal && kind != "command")) continue;
            painter->setPen(QPen(abnormal ? colours_.danger : colours_.muted, 0,
                                 abnormal ? Qt::DashLine : Qt::DotLine));
            painter->drawLine(QLineF(x, area.top(), x, area.bottom()));
            if (!abnormal || x < free_from) continue;
            const QString text = event["source"].toString();
            painter->drawText(QPointF(x + 4, area.bottom() - 4), text);
            free_from = x + painter->fontMetrics().horizontalAdvance(text) + 10;
        }
        if (const std::optional<double> cursor = trend_->cursor_) {
            const double x = time->coordToPixel(*cursor);
            painter->setPen(QPen(colours_.ink, 0));
            painter->drawLine(QLineF(x, area.top(), x, area.bottom()));
        }
    }

private:
    Trend* trend_;
    Theme colours_;
};

Trend::Trend(Session& session, const QString& name) : Plot(session, name) {
    setInteractions(QCP::iRangeDrag | QCP::iRangeZoom);
    setFocusPolicy(Qt::StrongFocus);
    setNotAntialiasedElement(QCP::aePlottables);
    setPlottingHint(QCP::phFastPolylines);
    connect(&session, &Session::ticked, this, &Trend::keep_up);
    Trend::build(theme());
}

void Trend::show_signals(const QStringList& names) {
    names_ = names;
    fetched_at_ = -1;
    build(theme());
    keep_up();
}

void Trend::follow(double span) {
    move_to({std::max(session().time() - span, 0.0), std::max(session().time(), span)});
    following_ = true;
}

void Trend::show_times(double from, double to) {
    move_to({from, to});
    keep_up();
}

void Trend::build(const Theme& colours) {
    delete marks_;
    reset(colours);
    marks_ = new Marks(*this, colours);
    traces_.clear();
    auto* margins = new QCPMarginGroup(this);
    margins->setParent(marks_);
    const auto ticker = QSharedPointer<QCPAxisTickerTime>::create();
    ticker->setTimeFormat("%h:%m:%s");
    ticker->setFieldWidth(QCPAxisTickerTime::tuHours, 1);

    qsizetype coloured = 0;
    QMap<QString, QPair<QCPAxisRect*, QCPLegend*>> by_unit;
    for (const QString& name : names_) {
        const SignalInfo signal = session().rig().signal(name);
        if (!by_unit.contains(signal.symbol())) {
            QCPAxisRect* axes = add_axes(colours);
            axes->setMarginGroup(QCP::msLeft | QCP::msRight, margins);
            axes->setMinimumMargins({64, by_unit.isEmpty() ? 20 : 6, 24, 6});
            axes->setMinimumSize(50, 20);
            axes->setRangeDrag(Qt::Horizontal);
            axes->setRangeZoom(Qt::Horizontal);
            axes->axis(QCPAxis::atLeft)->setLabel(signal.symbol());
            axes->axis(QCPAxis::atLeft)->ticker()->setTickCount(3);
            QCPAxis* time = axes->axis(QCPAxis::atBottom);
            time->setTicker(ticker);
            time->setTickLabels(false);
            time->setRange(times_);
            connect(time, qOverload<const QCPRange&>(&QCPAxis::rangeChanged), this,
                    [this](const QCPRange& times) {
                        if (times != times_) move_to(times);
                    });
            QCPLegend* key = add_legend(axes, colours, Qt::AlignLeft | Qt::AlignTop);
            key->setFillOrder(QCPLayoutGrid::foColumnsFirst);
            key->setWrap(std::max(width() / 270, 1));
            by_unit.insert(signal.symbol(), {axes, key});
        }
        const auto [axes, key] = by_unit[signal.symbol()];
        const bool setpoint = name.endsWith(".setpoint");
        add_trace(signal, axes, key,
                  setpoint ? QPen(colours.ink, 0, Qt::DashLine)
                           : QPen(colours.series[coloured++ % colours.series.size()], 0));
    }
    if (!names_.isEmpty()) {
        QCPAxis* time = axisRects().back()->axis(QCPAxis::atBottom);
        time->setTickLabels(true);
        time->setLabel("Rig time");
    }
    fill();
}

void Trend::add_trace(const SignalInfo& signal, QCPAxisRect* axes, QCPLegend* key,
                      const QPen& pen) {
    QCPGraph* trace = addGraph(axes->axis(QCPAxis::atBottom), axes->axis(QCPAxis::atLeft));
    trace->setPen(pen);
    trace->setProperty("signal", signal.name);
    trace->setAdaptiveSampling(false);
    trace->addToLegend(key);
    traces_.append(trace);
}

void Trend::move_to(const QCPRange& times) {
    following_ = false;
    const double span = std::clamp(times.size(), shortest_span, longest_span);
    const double from =
        std::clamp(times.center() - span / 2, 0.0, std::max(session().time() - span / 10, 0.0));
    times_ = {from, from + span};
    for (QCPAxisRect* axes : axisRects()) axes->axis(QCPAxis::atBottom)->setRange(times_);
    rescale();
}

void Trend::keep_up() {
    if (!isVisible()) return;
    if (following_) follow(times_.size());
    const bool moved = times_.lower < fetched_times_.lower || times_.upper > fetched_times_.upper ||
                       times_.size() < fetched_times_.size() / 3;
    const bool growing = fetched_at_ < times_.upper + storage_delay &&
                         fetched_at_ != session().time() && ++ticks_ % 2 == 0;
    if (fetching_ || names_.isEmpty() || !(moved || growing || fetched_at_ < 0)) return;

    // Half a view more on each side lets a drag show something at once.
    const QCPRange wanted(times_.lower - times_.size() / 2, times_.upper + times_.size() / 2);
    const QString query = QString("history?signals=%1&from=%2&to=%3&slices=%4")
                              .arg(names_.join(','), QString::number(wanted.lower, 'f', 3),
                                   QString::number(wanted.upper, 'f', 3))
                              .arg(std::clamp(2 * width(), 200, 8000));
    fetching_ = true;
    session().get(query, this,
                  [this, wanted, names = names_, now = session().time()](const QByteArray& body,
                                                                         const QString& error) {
                      fetching_ = false;
                      if (!error.isEmpty() || names != names_) return;
                      history_ = parse_json(body).toObject();
                      fetched_times_ = wanted;
                      fetched_at_ = now;
                      fill();
                  });
}

void Trend::fill() {
    const QJsonArray times = history_.value("t").toArray();
    // A stretch with no scans is a break in the line.
    const double longest_step = std::max(
        {fetched_times_.size() / width() * 4, 5 * session().rig()["period"].toDouble(), 1.0});
    for (QCPGraph* trace : traces_) {
        const SignalInfo signal = session().rig().signal(trace->property("signal").toString());
        const QJsonValue envelope = history_.value("signals")[signal.name];
        const QJsonArray least = envelope["min"].toArray();
        const QJsonArray greatest = envelope["max"].toArray();
        QVector<QCPGraphData> line;
        for (qsizetype i = 0; i < least.size(); ++i) {
            const double t = times[i].toDouble();
            if (i > 0 && t - line.back().key > longest_step) line.append({t, unknown});
            std::pair ends{signal.unit.from_si(number(least[i])),
                           signal.unit.from_si(number(greatest[i]))};
            if (i > 0 && line.back().value > (ends.first + ends.second) / 2)
                std::swap(ends.first, ends.second);
            line.append({{t, ends.first}, {t, ends.second}});
        }
        trace->data()->set(line, true);
    }
    rescale();
}

void Trend::rescale() {
    for (QCPAxisRect* axes : axisRects()) {
        axes->axis(QCPAxis::atBottom)->ticker()->setTickCount(std::clamp(width() / 170, 2, 8));
        std::optional<QCPRange> values;
        for (const QCPGraph* trace : axes->graphs()) {
            bool found = false;
            const QCPRange range = trace->getValueRange(found, QCP::sdBoth, times_);
            if (found) values = values.value_or(range).expanded(range);
        }
        if (!values) continue;
        // The room at the top is for the legend.
        const double span = std::max({values->size(), 1e-4 * std::abs(values->upper), 1e-3});
        axes->axis(QCPAxis::atLeft)
            ->setRange(values->center() - 0.58 * span, values->center() + 0.85 * span);
    }
    write_legends();
}

void Trend::write_legends() {
    for (QCPGraph* trace : traces_) {
        const SignalInfo signal = session().rig().signal(trace->property("signal").toString());
        QString reading;
        if (cursor_ && !trace->data()->isEmpty()) {
            const auto at = trace->data()->findBegin(*cursor_);
            const bool near = std::abs(at->key - *cursor_) < std::max(times_.size() / 50, 1.0);
            reading = ": " + format_number(near ? at->value : unknown);
        }
        trace->setName(signal.label + reading);
    }
    if (!traces_.isEmpty()) {
        axisRects()
            .back()
            ->axis(QCPAxis::atBottom)
            ->setLabel(cursor_ ? "Rig time: " + clock_time(*cursor_) : "Rig time");
    }
    replot(rpQueuedReplot);
}

void Trend::mouseMoveEvent(QMouseEvent* event) {
    Plot::mouseMoveEvent(event);
    if (traces_.isEmpty()) return;
    cursor_ = traces_.front()->keyAxis()->pixelToCoord(event->position().x());
    write_legends();
}

void Trend::leaveEvent(QEvent* /*event*/) {
    cursor_.reset();
    write_legends();
}

void Trend::keyPressEvent(QKeyEvent* event) {
    const double span = times_.size();
    const auto zoom = [&](double factor) {
        if (following_) follow(span * factor);
        if (!following_)
            move_to({times_.center() - span * factor / 2, times_.center() + span * factor / 2});
    };
    switch (event->key()) {
        case Qt::Key_Left: move_to(times_ - span / 10); break;
        case Qt::Key_Right: move_to(times_ + span / 10); break;
        case Qt::Key_Plus:
        case Qt::Key_Equal: zoom(0.5); break;
        case Qt::Key_Minus: zoom(2); break;
        case Qt::Key_End: follow(span); break;
        default: Plot::keyPressEvent(event);
    }
}

}  // namespace dewline::console

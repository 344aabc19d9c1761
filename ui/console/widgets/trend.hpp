#pragma once

#include <optional>

#include "ui/console/widgets/plot.hpp"

namespace dewline::console {

/// Signals against rig time, stacked by unit. It asks the service for the least and the greatest
/// value under each pixel, so its memory is fixed and a spike never vanishes.
///
/// Dragging or the arrow keys pan, the wheel or + and − zoom, and End follows the rig again.
class Trend : public Plot {
public:
    Trend(Session& session, const QString& name);

    void show_signals(const QStringList& names);
    /// The last `span` seconds, moving with the rig.
    void follow(double span);
    void show_times(double from, double to);

    [[nodiscard]] bool following() const { return following_; }
    [[nodiscard]] QCPRange times() const { return times_; }

protected:
    void build(const Theme& colours) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void leaveEvent(QEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;

private:
    class Marks;

    void add_trace(const SignalInfo& signal, QCPAxisRect* axes, QCPLegend* key, const QPen& pen);
    void move_to(const QCPRange& times);
    void keep_up();
    void fill();
    void rescale();
    void write_legends();

    QStringList names_;
    QList<QCPGraph*> traces_;
    Marks* marks_ = nullptr;
    QJsonObject history_;
    QCPRange times_{0, 600};
    /// What `history_` was fetched for, and when.
    QCPRange fetched_times_;
    double fetched_at_ = -1;
    std::optional<double> cursor_;
    bool following_ = true;
    bool fetching_ = false;
    int ticks_ = 0;
};

}  // namespace dewline::console

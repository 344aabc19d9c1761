#pragma once

// QCustomPlot needs two of Qt's keywords, which are off elsewhere since a rig has "signals" too.
#define signals Q_SIGNALS
#define foreach Q_FOREACH
#include <qcustomplot.h>
#undef foreach
#undef signals

#include "ui/console/link/session.hpp"
#include "ui/console/widgets/theme.hpp"

namespace dewline::console {

/// Below any that the plot has.
QCPAxisRect* add_axes(QCustomPlot& plot, const Theme& colours);
QCPLegend* add_legend(QCPAxisRect* axes, const Theme& colours, Qt::Alignment corner);

/// Markers with error bars, in the shape and colour of their `level`. `data` is in order of x, and
/// `errors` has the limits in x and in y.
QCPGraph* add_points(QCPAxisRect* axes, const QVector<QCPGraphData>& data,
                     const std::array<QVector<double>, 2>& errors, std::size_t level,
                     const Theme& colours);

/// A plot in the console's colours, which can be saved from its context menu.
class Plot : public QCustomPlot {
public:
    Plot(Session& session, const QString& name);

    /// PNG or PDF by the name, in the light colours whatever the screen has.
    bool save(const QString& path);
    void ask_to_save();

    /// Says in a corner what the plot shows, in place of whether the rig is simulated.
    void mark_as(const QString& word) { mark_ = word; }

protected:
    /// Builds the plot afresh in these colours.
    virtual void build(const Theme& colours) = 0;

    /// Empties the plot.
    void reset(const Theme& colours);
    /// A simulated rig's plot is marked so, since a saved one has no banner.
    QCPAxisRect* add_axes(const Theme& colours);

    [[nodiscard]] Session& session() const { return *session_; }

private:
    Session* session_;
    QString mark_;
};

}  // namespace dewline::console

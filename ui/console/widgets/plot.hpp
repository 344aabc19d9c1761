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

/// A plot in the console's colours, which can be saved from its context menu.
class Plot : public QCustomPlot {
public:
    Plot(Session& session, const QString& name);

    /// PNG or PDF by the name, in the light colours whatever the screen has.
    bool save(const QString& path);
    void ask_to_save();

protected:
    /// Builds the plot afresh in these colours.
    virtual void build(const Theme& colours) = 0;

    /// Empties the plot. A simulated rig's is marked so, since a saved plot has no banner.
    void reset(const Theme& colours);
    QCPAxisRect* add_axes(const Theme& colours);
    /// In the axes' corner.
    QCPLegend* add_legend(QCPAxisRect* axes, const Theme& colours, Qt::Alignment corner);

    [[nodiscard]] Session& session() const { return *session_; }

private:
    Session* session_;
};

}  // namespace dewline::console

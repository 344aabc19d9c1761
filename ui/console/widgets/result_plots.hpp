#pragma once

#include <functional>

#include "ui/console/widgets/plot.hpp"

namespace dewline::console {

/// One result against another, with error bars, and a series for each level of a third.
class PointPlot : public Plot {
public:
    /// `picked` gets the id of a point that is clicked.
    PointPlot(Session& session, const std::function<void(int)>& picked);

    /// `axes` is y, x and perhaps the series. The point with the id `selected` is ringed.
    void show_points(const QStringList& axes, int selected);

protected:
    void build(const Theme& colours) override;

private:
    QCPGraph* add_series(QCPAxisRect* axes, QList<QJsonObject> points, std::size_t level,
                         const Theme& colours);

    QStringList axes_;
    int selected_ = 0;
};

/// What each source gives to the uncertainty of one result of one point.
class BudgetPlot : public Plot {
public:
    explicit BudgetPlot(Session& session);

    void show_budget(const QJsonObject& point, const QString& result);

protected:
    void build(const Theme& colours) override;

private:
    QJsonObject point_;
    QString result_;
};

}  // namespace dewline::console

#pragma once

#include <QWidget>

#include "ui/console/link/session.hpp"

namespace dewline::console {

/// One live value, as large as there is room for, with its uncertainty and its target.
class Tile : public QWidget {
public:
    Tile(Session& session, const QString& name);

protected:
    void paintEvent(QPaintEvent* event) override;

private:
    void refresh();

    Session* session_;
    SignalInfo signal_;
    QString setpoint_;
    QString value_;
    QString below_;
    QString target_;
    bool trusted_ = false;
};

}  // namespace dewline::console

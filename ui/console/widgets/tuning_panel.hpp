#pragma once

#include <QWidget>

#include "ui/console/link/session.hpp"

namespace dewline::console {

/// Runs a step or relay test on one loop, shows the fit, and offers its gains.
QWidget* make_tuning_panel(Session& session, const QJsonObject& loop);

}  // namespace dewline::console

#pragma once

#include "ui/console/link/session.hpp"

class QWidget;

namespace dewline::console {

/// Takes the operator through the calibration of the channels that `chosen` gives.
QWidget* make_calibration_guide(Session& session, const std::function<QStringList()>& chosen);

}  // namespace dewline::console

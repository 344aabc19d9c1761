#pragma once

#include "ui/console/window.hpp"

namespace dewline::console {

/// Runs a simulated rig part of the way through its matrix, and saves each view as a PNG: light at
/// 1366×768, and dark at 1920×1080. Returns what went wrong, or empty.
QString take_screenshots(Window& window, Target target, const QString& folder);

}  // namespace dewline::console

#pragma once

#include <functional>

#include "ui/console/pages/pages.hpp"

namespace dewline::console {

/// The numbers in "75, 150, 300" or "90 to 10 by 20", or in a list of both kinds.
/// Throws InputError.
QList<double> parse_levels(const QString& text);

/// Asks for the levels of each target, and gives every combination of them.
void ask_ranges(QWidget* parent, const QList<SignalInfo>& targets,
                const std::function<void(const Draft&)>& built);

}  // namespace dewline::console

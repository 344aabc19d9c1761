#pragma once

#include "reduction/correlation/figures.hpp"
#include "ui/report/document.hpp"

namespace dewline::report {

/// Drawn for print, with `remark` after its caption.
void add_figure(Document& document, const Figure& figure, UnitSystem units, const QString& remark);

}  // namespace dewline::report

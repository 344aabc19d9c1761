#pragma once

#include "reduction/correlation/figures.hpp"
#include "reduction/mixture/march.hpp"

namespace dewline {

/// "temperatures", "compositions" and "condensation", along the tube.
std::vector<Figure> march_figures(const MarchSetup& setup,
                                  const std::vector<TubeSection>& sections);

// These two go over the fraction of the most volatile component, with the others in proportion.

/// "phases": the bubble and dew lines, and the charge's glide between them.
Figure phase_diagram(const Charge& charge, double pressure);

/// "boiling": Hong's coefficient. Throws SolverError.
Figure boiling_figure(const TubeFlow& flow, const Charge& charge, double pressure);

}  // namespace dewline

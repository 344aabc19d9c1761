#pragma once

#include "reduction/correlation/tube_flow.hpp"

// Each gives the Nusselt number hD/k_l in a smooth horizontal tube. model.cpp has their sources.
namespace dewline {

double dobson_nusselt(const TubeFlow& flow, const Saturation& fluid);
double dobson_annular_nusselt(const TubeFlow& flow, const Saturation& fluid);
double dobson_wavy_nusselt(const TubeFlow& flow, const Saturation& fluid);
double kenney_nusselt(const TubeFlow& flow, const Saturation& fluid);
double chato_nusselt(const TubeFlow& flow, const Saturation& fluid);
double cavallini_zecchin_nusselt(const TubeFlow& flow, const Saturation& fluid);
double fujii_nagata_nusselt(const TubeFlow& flow, const Saturation& fluid);
double kosky_staub_nusselt(const TubeFlow& flow, const Saturation& fluid);
double jaster_kosky_nusselt(const TubeFlow& flow, const Saturation& fluid);
double cavallini_2000_nusselt(const TubeFlow& flow, const Saturation& fluid);
double cavallini_2006_nusselt(const TubeFlow& flow, const Saturation& fluid);
double haraguchi_nusselt(const TubeFlow& flow, const Saturation& fluid);
double shah_nusselt(const TubeFlow& flow, const Saturation& fluid);
/// Flow boiling.
double liu_winterton_nusselt(const TubeFlow& flow, const Saturation& fluid);

/// Dobson's choice between his two equations.
bool dobson_is_annular(const TubeFlow& flow, const Saturation& fluid);

/// Silver, Bell and Ghaly: adds to `h` the resistance of cooling a blend's vapour along its glide.
double with_blend_resistance(double h, const TubeFlow& flow, const Saturation& fluid);

}  // namespace dewline

#pragma once

#include "reduction/fluid/fluid.hpp"

namespace dewline {

// What the simulated plants ask of a fluid. Unlike the fluid, these always give an answer.

/// Throws InputError unless the fluid has saturated states over all these temperatures.
void require_saturation(const Fluid& fluid, Interval temperatures);

/// Held within the fluid's table.
double bubble_pressure_of(const Fluid& fluid, double temperature);

/// Subcooled, two-phase or superheated, at the pressure of `state`.
double temperature_of(const Fluid& fluid, const Saturation& state, double enthalpy);

/// The flux of momentum in two-phase flow over G², with Zivi's void fraction.
double momentum_volume(const Saturation& state, double quality);

}  // namespace dewline

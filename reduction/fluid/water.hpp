#pragma once

namespace dewline {

/// The specific heat of liquid water at 1 atm, in J/kg K, or `unknown` outside 0 to 100 °C.
double water_specific_heat(double temperature);

}  // namespace dewline

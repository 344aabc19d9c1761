#include "reduction/fluid/fluid.hpp"

namespace dewline {

double Fluid::temperature(const Saturation& state, double quality) const {
    return state.liquid.temperature +
           quality * (state.vapor.temperature - state.liquid.temperature);
}

double Fluid::liquid_enthalpy(double pressure, double temperature) const {
    const Saturation same_temperature = saturation(bubble_pressure(temperature));
    return same_temperature.liquid.enthalpy +
           (pressure - same_temperature.pressure) / same_temperature.liquid.density;
}

double Fluid::vapor_enthalpy(double pressure, double temperature) const {
    const Phase dew = saturation(pressure).vapor;
    return temperature >= dew.temperature
               ? dew.enthalpy + dew.specific_heat * (temperature - dew.temperature)
               : unknown;
}

}  // namespace dewline

#include "reduction/mixture/mixture_fluid.hpp"

namespace dewline {

std::string MixtureFluid::source() const {
    return charge_.table->source + ", the mixture table " + charge_.table->name +
           ". Transport properties: estimated by Grunberg-Nissan, Filippov and Wilke";
}

std::map<std::string, double> MixtureFluid::mass_fractions() const {
    std::map<std::string, double> named;
    for (const std::size_t k : charge_.present())
        named[charge_.table->components[k].name] = charge_.fractions[k];
    return named;
}

Saturation MixtureFluid::saturation(double pressure) const {
    const Isobar isobar(*charge_.table, pressure);
    return isobar.complete(isobar.bubble(charge_.fractions), isobar.dew(charge_.fractions),
                           Mixing::nonlinear);
}

double MixtureFluid::bubble_pressure(double temperature) const {
    const auto bubble_point = [&](double pressure) {
        return Isobar(*charge_.table, pressure).bubble(charge_.fractions).temperature();
    };
    return solve(std::cref(bubble_point), temperature, pressure_range()).value_or(unknown);
}

double MixtureFluid::temperature(const Saturation& state, double quality) const {
    return Isobar(*charge_.table, state.pressure).flash(charge_.fractions, quality).temperature();
}

double MixtureFluid::vapor_enthalpy(double pressure, double temperature) const {
    const Isobar isobar(*charge_.table, pressure);
    const Coexistence dew = isobar.dew(charge_.fractions);
    return isobar.superheated_enthalpy(dew, temperature - dew.temperature());
}

}  // namespace dewline

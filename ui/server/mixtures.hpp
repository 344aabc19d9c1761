#pragma once

#include "reduction/mixture/hong.hpp"
#include "reduction/mixture/march.hpp"
#include "ui/server/json.hpp"

namespace dewline {

/// A march as it was asked for, in text with units. What is left empty has its default.
struct MarchText {
    std::string fluid;
    std::string diameter;
    std::string mass_flux;
    std::string pressure;
    /// One of these two: a quantity, or a profile such as "0m=312K,2m=305K".
    std::string wall_temperature;
    std::string heat_flux;
    std::string superheat;
    std::string length;
    std::string enhancement;
    std::string mixing;
    std::size_t steps = 100;
};

/// Throws InputError.
MarchSetup parse_march(const MarchText& text);

Json march_json(const MarchSetup& setup, const std::vector<TubeSection>& sections);

/// By the names of the components that the charge has.
Json fractions_json(const Charge& charge, const Triple& values);

/// All that Hong's model gives beside h. `flow` has the heat flux, if that is known.
Json hong_json(const TubeFlow& flow, const Saturation& state);

/// The figures of the console's page, for the keys of MarchText and `quality`. Throws InputError.
Json answer_mixture(std::map<std::string, std::string> query);

}  // namespace dewline

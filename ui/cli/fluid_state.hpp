#pragma once

#include "reduction/fluid/fluid.hpp"
#include "ui/cli/command.hpp"
#include "ui/server/json.hpp"

namespace dewline::cli {

struct StateFlags {
    std::string pressure;
    std::string t_sat;
};

void take_state(Command& command, StateFlags& flags);

/// The state at a value of "--pressure" or of "--t-sat". Throws InputError outside the table.
Saturation state_of(const Fluid& fluid, const std::string& option, double value, double quality);

/// A fluid's name, range and source.
Json fluid_json(const Fluid& fluid);

}  // namespace dewline::cli

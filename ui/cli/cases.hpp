#pragma once

#include "ui/cli/flags.hpp"
#include "ui/cli/fluid_state.hpp"
#include "ui/cli/sweep.hpp"

namespace dewline::cli {

struct ModelFlags {
    std::string delta_t;
    std::string length = "1m";
    bool blend_correction = false;
};

void take_model_flags(Command& command, ModelFlags& flags);

/// Flows in a tube, any of whose quantities may be swept.
struct FlowFlags : StateFlags, ModelFlags, UnitsFlag {
    std::string diameter;
    std::string mass_flux;
    std::string quality;
    std::string heat_flux;
    std::string fraction;
    std::vector<std::string> properties;
};

/// The tube, the flow and the overrides.
void take_flow(Command& command, FlowFlags& flags);

std::vector<Sweep> flow_sweeps(const FlowFlags& options);

/// The fluid's state in one case, with the overrides that name it.
Saturation state_in(const Case& values, const Fluid& fluid,
                    const std::vector<std::string>& overrides);

void apply_overrides(const std::vector<std::string>& overrides, const Fluid& fluid,
                     Saturation& state);

/// Throws InputError unless there is both liquid and vapour.
void require_two_phases(double quality);
/// Throws InputError for a state from a table that has no transport properties.
void require_transport(const Fluid& fluid, const Saturation& state);

void check_overrides(const std::vector<std::string>& overrides,
                     const std::vector<std::shared_ptr<const Fluid>>& fluids);

/// Prints the keys `shown`, after those that differ from case to case.
void print_cases(const Json& list, const std::vector<Sweep>& sweeps,
                 std::vector<std::pair<std::string, Unit>> shown, UnitSystem system);

}  // namespace dewline::cli

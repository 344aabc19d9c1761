#include "reduction/reducer/tube.hpp"

namespace dewline {

std::vector<Variable> tube_results() {
    const Unit celsius = parse_unit("C");
    const Unit percent = parse_unit("%");
    return {{"G", "Mass flux", parse_unit("kg/m2s")},
            {"x_in", "Inlet quality", percent},
            {"x_out", "Outlet quality", percent},
            {"x_avg", "Quality", percent},
            {"dx", "Quality change", percent},
            {"P_sat", "Pressure", parse_unit("kPa")},
            {"T_sat", "Saturation temperature", celsius},
            {"T_wall", "Wall temperature", celsius},
            {"delta_T", "ΔT", parse_unit("K").as_difference()},
            {"q_flux", "Heat flux", parse_unit("kW/m2")},
            {"h", "h", parse_unit("W/m2K")},
            {"Nu", "Nu", {}},
            {"dp_dz", "Pressure gradient", parse_unit("kPa/m")}};
}

std::vector<FlagInfo> tube_flags(const std::vector<FlagInfo>& own) {
    std::vector<FlagInfo> flags{
        {"outlet_not_two_phase", "The test section's outlet is not two-phase"},
        {"inlet_not_two_phase", "The test section's inlet is not two-phase"}};
    flags.insert(flags.end(), own.begin(), own.end());
    return flags;
}

}  // namespace dewline

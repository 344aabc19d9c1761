#include "reduction/reducer/condensing_tube.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "reduction/fluid/water.hpp"
#include "reduction/reducer/fields.hpp"
#include "reduction/reducer/tube.hpp"

namespace dewline {
namespace {

struct Arguments {
    double m_ref, Q_heater, T_boiler_in, T_boiler_out, P_boiler_in, P_test_in, dP_test,
        dP_adiabatic, T_wall_0, T_wall_60, T_wall_120, T_wall_180, T_water_in, T_water_out, m_water,
        T_air;
    double D, L, L_adiabatic, UA_ts, UA_b, T_sat_offset, h_fg_factor, k_l_factor, c_p_water_factor;
};

ReducerLayout make_layout() {
    const Unit celsius = parse_unit("C");
    const Unit kelvins = parse_unit("K").as_difference();
    const Unit kPa = parse_unit("kPa");
    return {
        .inputs = {{"m_ref", "Refrigerant flow", parse_unit("g/s")},
                   {"Q_heater", "Boiler power", parse_unit("W")},
                   {"T_boiler_in", "Boiler inlet", celsius},
                   {"T_boiler_out", "Boiler outlet", celsius},
                   {"P_boiler_in", "Boiler inlet pressure", kPa},
                   {"P_test_in", "Test inlet pressure", kPa},
                   {"dP_test", "Test pressure drop", kPa.as_difference()},
                   {"dP_adiabatic", "Adiabatic pressure drop", kPa.as_difference()},
                   {"T_wall_0", "Wall at 0°", celsius},
                   {"T_wall_60", "Wall at 60°", celsius},
                   {"T_wall_120", "Wall at 120°", celsius},
                   {"T_wall_180", "Wall at 180°", celsius},
                   {"T_water_in", "Water inlet", celsius},
                   {"T_water_out", "Water outlet", celsius},
                   {"m_water", "Water flow", parse_unit("g/s")},
                   {"T_air", "Room", celsius}},
        .parameters = {{"diameter", "Inner diameter", parse_unit("mm")},
                       {"length", "Cooled length", parse_unit("m")},
                       {"adiabatic_length", "Adiabatic length", parse_unit("m")},
                       {"UA_test_section",
                        "Test section heat loss",
                        parse_unit("W/K"),
                        {},
                        Sign::not_negative},
                       {"UA_boiler", "Boiler heat loss", parse_unit("W/K"), {}, Sign::not_negative},
                       {"T_sat_offset", "Saturation temperature of the fluid", kelvins, 0.0,
                        Sign::any},
                       {"h_fg_factor", "Latent heat of the fluid", {}, 1.0},
                       {"k_l_factor", "Liquid conductivity of the fluid", {}, 1.0},
                       {"c_p_water_factor", "Specific heat of water", {}, 1.0}},
        .results = tube_results(),
        .flags =
            tube_flags({{"inlet_not_subcooled", "The boiler's inlet is not subcooled"},
                        {"delta_T_within_uncertainty", "ΔT is no larger than its uncertainty"},
                        {"outside_fluid_table", "A state lies outside the fluid's table"},
                        {"not_condensing", "No heat flows from the refrigerant to the water"}}),
        .process = HeatTransfer::tube_condensation};
}

class CondensingTube final : public Reducer {
public:
    explicit CondensingTube(std::shared_ptr<const Fluid> fluid) : fluid_(std::move(fluid)) {}

    [[nodiscard]] const ReducerLayout& layout() const override { return layout_; }

    void reduce(std::span<const double> arguments, std::span<double> results) const override {
        using std::numbers::pi;
        const auto a = to_fields<Arguments>(arguments);
        const auto quality = [&](double enthalpy, double pressure) {
            return fluid_->saturation(pressure).quality(enthalpy) / a.h_fg_factor;
        };

        const double T_water = (a.T_water_in + a.T_water_out) / 2;
        const double c_p_water = a.c_p_water_factor * water_specific_heat(T_water);
        const double q_w = a.m_water * c_p_water * (a.T_water_out - a.T_water_in);
        const double q_ts = q_w + a.UA_ts * (T_water - a.T_air);

        // Eqs. 3.8 to 3.11 as printed lose the subcooling. This follows the text above them.
        const double h_b_in = fluid_->liquid_enthalpy(a.P_boiler_in, a.T_boiler_in);
        const double q_loss_b = a.UA_b * ((3 * a.T_boiler_in + 13 * a.T_boiler_out) / 16 - a.T_air);
        const double m_r = a.m_ref > 0 ? a.m_ref : unknown;
        const double h_b_out = h_b_in + (a.Q_heater - q_loss_b) / m_r;

        TubeResults r{};
        r.G = a.m_ref / (pi / 4 * a.D * a.D);
        r.x_in = quality(h_b_out, a.P_test_in);
        r.x_out = quality(h_b_out - q_ts / m_r, a.P_test_in - a.dP_test);
        r.x_avg = (r.x_in + r.x_out) / 2;
        r.dx = r.x_in - r.x_out;
        r.P_sat = a.P_test_in - a.dP_test / 2;

        // Heater power leads the real quality, so in a transient x_avg can be far outside 0 to 1.
        // Holding T_sat to the glide keeps ΔT usable by its loop; the flags mark such a state.
        const Saturation mean_state = fluid_->saturation(r.P_sat);
        r.T_sat = fluid_->temperature(mean_state, std::clamp(r.x_avg, 0.0, 1.0)) + a.T_sat_offset;
        r.T_wall = (a.T_wall_0 + 2 * a.T_wall_60 + 2 * a.T_wall_120 + a.T_wall_180) / 6;
        r.delta_T = r.T_sat - r.T_wall;
        r.q_flux = q_ts / (pi * a.D * a.L);
        r.h = r.q_flux / r.delta_T;
        r.Nu = r.h * a.D / (a.k_l_factor * mean_state.liquid.conductivity);
        r.dp_dz = a.dP_adiabatic / a.L_adiabatic;
        from_fields(r, results);
    }

    [[nodiscard]] Flags flags(std::span<const double> arguments, std::span<const double> results,
                              std::span<const double> uncertainties) const override {
        const auto a = to_fields<Arguments>(arguments);
        const auto r = to_fields<TubeResults>(results);
        const auto U = to_fields<TubeResults>(uncertainties);
        const auto outside = [&](double pressure) { return outside_table(*fluid_, pressure); };
        const double P_bubble = fluid_->bubble_pressure(a.T_boiler_in);
        const bool inlet_outside = !std::isnan(a.T_boiler_in) && std::isnan(P_bubble);
        return to_flags({single_phase(r.x_out), single_phase(r.x_in), a.P_boiler_in <= P_bubble,
                         std::abs(r.delta_T) <= U.delta_T,
                         inlet_outside || outside(a.P_test_in) || outside(a.P_test_in - a.dP_test),
                         r.q_flux <= 0 || r.delta_T < 0});
    }

private:
    std::shared_ptr<const Fluid> fluid_;
    ReducerLayout layout_ = make_layout();
};

}  // namespace

std::shared_ptr<const Reducer> make_condensing_tube(std::shared_ptr<const Fluid> fluid) {
    return std::make_shared<const CondensingTube>(std::move(fluid));
}

}  // namespace dewline

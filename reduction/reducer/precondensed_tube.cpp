#include "reduction/reducer/precondensed_tube.hpp"

#include <numbers>
#include <utility>

#include "reduction/correlation/pressure_drop.hpp"
#include "reduction/fluid/water.hpp"
#include "reduction/reducer/fields.hpp"
#include "reduction/reducer/tube.hpp"

namespace dewline {
namespace {

struct Arguments {
    double m_ref, P_pre_in, T_pre_in, m_water_pre, T_water_pre_in, dT_water_pre, P_test_in, dP_test,
        T_ref_in, T_ref_out, T_wall_in, T_wall_out, m_water, T_water_in, dT_water;
    double D, L, saturation_limit, h_fg_factor, k_l_factor;
};

ReducerLayout make_layout() {
    const Unit celsius = parse_unit("C");
    const Unit kelvins = parse_unit("K").as_difference();
    const Unit kPa = parse_unit("kPa");
    const Unit flow = parse_unit("g/s");
    return {.inputs = {{"m_ref", "Refrigerant flow", flow},
                       {"P_pre_in", "Precondenser inlet pressure", kPa},
                       {"T_pre_in", "Precondenser inlet", celsius},
                       {"m_water_pre", "Precondenser water flow", flow},
                       {"T_water_pre_in", "Precondenser water inlet", celsius},
                       {"dT_water_pre", "Precondenser water rise", kelvins},
                       {"P_test_in", "Test inlet pressure", kPa},
                       {"dP_test", "Test pressure drop", kPa.as_difference()},
                       {"T_ref_in", "Refrigerant inlet", celsius},
                       {"T_ref_out", "Refrigerant outlet", celsius},
                       {"T_wall_in", "Wall at the inlet", celsius},
                       {"T_wall_out", "Wall at the outlet", celsius},
                       {"m_water", "Water flow", flow},
                       {"T_water_in", "Water inlet", celsius},
                       {"dT_water", "Water rise", kelvins}},
            .parameters = {{"diameter", "Inner diameter", parse_unit("mm")},
                           {"length", "Cooled length", parse_unit("m")},
                           {"saturation_limit", "Allowed departure from saturation", kelvins, 0.5},
                           {"h_fg_factor", "Latent heat of the fluid", {}, 1.0},
                           {"k_l_factor", "Liquid conductivity of the fluid", {}, 1.0}},
            .results = tube_results(),
            .flags = tube_flags(
                {{"inlet_not_superheated", "The precondenser's inlet is not superheated"},
                 {"delta_T_within_uncertainty", "ΔT is no larger than its uncertainty"},
                 {"outside_fluid_table", "A state lies outside the fluid's table"},
                 {"not_condensing", "No heat flows from the refrigerant to the water"},
                 {"not_saturated", "The inlet's temperature and pressure disagree"}}),
            .process = HeatTransfer::tube_condensation};
}

/// Where the two have different signs there is none, and the plain mean keeps a loop going.
double log_mean(double a, double b) {
    const double departure = a / b - 1;
    return a * b > 0 && departure != 0 ? b * departure / std::log1p(departure) : (a + b) / 2;
}

double heat_to_water(double flow, double inlet, double rise) {
    return flow * water_specific_heat(inlet + rise / 2) * rise;
}

class PrecondensedTube final : public Reducer {
public:
    explicit PrecondensedTube(std::shared_ptr<const Fluid> fluid) : fluid_(std::move(fluid)) {}

    [[nodiscard]] const ReducerLayout& layout() const override { return layout_; }

    void reduce(std::span<const double> arguments, std::span<double> results) const override {
        using std::numbers::pi;
        const auto a = to_fields<Arguments>(arguments);
        const double m_r = a.m_ref > 0 ? a.m_ref : unknown;
        const double q = heat_to_water(a.m_water, a.T_water_in, a.dT_water);
        // Vapour that is not superheated has no known enthalpy. It is taken as dry, and flagged.
        const double T_dew = fluid_->saturation(a.P_pre_in).vapor.temperature;
        const double h_in = fluid_->vapor_enthalpy(a.P_pre_in, std::max(a.T_pre_in, T_dew)) -
                            heat_to_water(a.m_water_pre, a.T_water_pre_in, a.dT_water_pre) / m_r;

        TubeResults r{};
        r.G = a.m_ref / (pi / 4 * a.D * a.D);
        r.P_sat = a.P_test_in - a.dP_test / 2;
        const Saturation state = fluid_->saturation(r.P_sat);
        r.x_in = fluid_->saturation(a.P_test_in).quality(h_in) / a.h_fg_factor;
        r.dx = q / (m_r * state.latent_heat() * a.h_fg_factor);
        r.x_out = r.x_in - r.dx;
        r.x_avg = r.x_in - r.dx / 2;
        r.T_sat = (a.T_ref_in + a.T_ref_out) / 2;
        r.T_wall = (a.T_wall_in + a.T_wall_out) / 2;
        r.delta_T = log_mean(a.T_ref_in - a.T_wall_in, a.T_ref_out - a.T_wall_out);
        r.q_flux = q / (pi * a.D * a.L);
        r.h = r.q_flux / r.delta_T;
        r.Nu = r.h * a.D / (a.k_l_factor * state.liquid.conductivity);
        // The flow slows as it condenses, which hides some of the friction.
        const TubeFlow flow{a.D, r.G, std::clamp(r.x_avg, 0.01, 0.99), r.delta_T, r.q_flux};
        r.dp_dz = a.dP_test / a.L + acceleration_gradient(flow, state);
        from_fields(r, results);
    }

    [[nodiscard]] Flags flags(std::span<const double> arguments, std::span<const double> results,
                              std::span<const double> uncertainties) const override {
        const auto a = to_fields<Arguments>(arguments);
        const auto r = to_fields<TubeResults>(results);
        const double T_sat =
            fluid_->temperature(fluid_->saturation(a.P_test_in), std::clamp(r.x_in, 0.0, 1.0));
        return to_flags(
            {single_phase(r.x_out), single_phase(r.x_in),
             a.T_pre_in <= fluid_->saturation(a.P_pre_in).vapor.temperature + a.saturation_limit,
             std::abs(r.delta_T) <= to_fields<TubeResults>(uncertainties).delta_T,
             outside_table(*fluid_, a.P_pre_in) || outside_table(*fluid_, r.P_sat),
             r.q_flux <= 0 || a.T_ref_in <= a.T_wall_in || a.T_ref_out <= a.T_wall_out,
             std::abs(a.T_ref_in - T_sat) > a.saturation_limit});
    }

private:
    std::shared_ptr<const Fluid> fluid_;
    ReducerLayout layout_ = make_layout();
};

}  // namespace

std::shared_ptr<const Reducer> make_precondensed_tube(std::shared_ptr<const Fluid> fluid) {
    return std::make_shared<const PrecondensedTube>(std::move(fluid));
}

}  // namespace dewline

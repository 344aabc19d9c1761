#include "reduction/reducer/boiling_tube.hpp"

#include <numbers>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "reduction/correlation/pressure_drop.hpp"
#include "reduction/reducer/fields.hpp"
#include "reduction/reducer/tube.hpp"

namespace dewline {
namespace {

using std::numbers::pi;

// The inputs and the parameters each go on with one for each station, and the results with three.
struct Inputs {
    double m_ref, Q_preheater, T_preheater_in, T_preheater_out, P_preheater_in, P_test_in, dP_test,
        Q_tube, T_air;
};
struct Parameters {
    double D, D_outer, L, k_wall, UA_ts, UA_pre, T_sat_offset, h_fg_factor, k_l_factor;
};
struct Station {
    double x, delta_T, h;
};

ReducerLayout make_layout(std::size_t stations) {
    const Unit celsius = parse_unit("C");
    const Unit kelvins = parse_unit("K").as_difference();
    const Unit kPa = parse_unit("kPa");
    const Unit loss = parse_unit("W/K");
    ReducerLayout layout{
        .inputs = {{"m_ref", "Refrigerant flow", parse_unit("g/s")},
                   {"Q_preheater", "Preheater power", parse_unit("W")},
                   {"T_preheater_in", "Preheater inlet", celsius},
                   {"T_preheater_out", "Preheater outlet", celsius},
                   {"P_preheater_in", "Preheater inlet pressure", kPa},
                   {"P_test_in", "Test inlet pressure", kPa},
                   {"dP_test", "Test pressure drop", kPa.as_difference()},
                   {"Q_tube", "Tube power", parse_unit("W")},
                   {"T_air", "Room", celsius}},
        .parameters = {{"diameter", "Inner diameter", parse_unit("mm")},
                       {"outer_diameter", "Outer diameter", parse_unit("mm")},
                       {"length", "Heated length", parse_unit("m")},
                       {"k_wall", "Wall conductivity", parse_unit("W/mK")},
                       {"UA_test_section", "Test section heat loss", loss, {}, Sign::not_negative},
                       {"UA_preheater", "Preheater heat loss", loss, {}, Sign::not_negative},
                       {"T_sat_offset", "Saturation temperature of the fluid", kelvins, 0.0,
                        Sign::any},
                       {"h_fg_factor", "Latent heat of the fluid", {}, 1.0},
                       {"k_l_factor", "Liquid conductivity of the fluid", {}, 1.0}},
        .results = tube_results(),
        .flags = tube_flags({{"inlet_not_subcooled", "The preheater's inlet is not subcooled"},
                             {"delta_T_within_uncertainty", "ΔT is no larger than its uncertainty"},
                             {"outside_fluid_table", "A state lies outside the fluid's table"},
                             {"not_boiling", "No heat flows from the wall to the refrigerant"},
                             {"dry_out", "A station's h is under a third of the greatest"}}),
        .process = HeatTransfer::tube_boiling};
    for (std::size_t i = 1; i <= stations; ++i) {
        const auto numbered = [i](const char* name, const char* label, const Unit& unit) {
            return Variable{fmt::format("{}_{}", name, i),
                            fmt::format("{} at station {}", label, i),
                            unit,
                            {},
                            Sign::not_negative};
        };
        layout.inputs.push_back(numbered("T_outer", "Outer wall", celsius));
        layout.parameters.push_back(numbered("z", "Heated length", parse_unit("m")));
        layout.results.push_back(numbered("x", "Quality", parse_unit("%")));
        layout.results.push_back(numbered("delta_T", "ΔT", kelvins));
        layout.results.push_back(numbered("h", "h", parse_unit("W/m2K")));
    }
    return layout;
}

/// The outer wall's temperature over the inner's, by radial conduction. The wall generates `power`
/// evenly, and `loss` of it leaves outwards.
double wall_drop(const Parameters& p, double power, double loss) {
    const double log_ratio = std::log(p.D_outer / p.D);
    const double shape = log_ratio / (1 - std::pow(p.D / p.D_outer, 2)) - 0.5;
    return (power * shape - loss * log_ratio) / (2 * pi * p.k_wall * p.L);
}

class BoilingTube final : public Reducer {
public:
    BoilingTube(std::shared_ptr<const Fluid> fluid, std::size_t stations)
        : fluid_(std::move(fluid)), stations_(stations), layout_(make_layout(stations)) {}

    [[nodiscard]] const ReducerLayout& layout() const override { return layout_; }

    [[nodiscard]] std::string objection(std::span<const double> parameters) const override {
        const auto p = to_fields<Parameters>(parameters);
        if (p.D_outer <= p.D) return R"("outer_diameter" must be more than "diameter")";
        if (std::ranges::max(parameters.last(stations_)) > p.L)
            return R"(a station lies beyond "length")";
        return {};
    }

    void reduce(std::span<const double> arguments, std::span<double> results) const override {
        const auto a = to_fields<Inputs>(arguments);
        const auto p = to_fields<Parameters>(arguments.subspan(layout_.inputs.size()));
        const auto T_outer = arguments.subspan(field_count<Inputs>, stations_);
        const auto z = arguments.last(stations_);
        const auto n = static_cast<double>(stations_);

        const double m_r = a.m_ref > 0 ? a.m_ref : unknown;
        const double preheater_loss =
            p.UA_pre * ((a.T_preheater_in + a.T_preheater_out) / 2 - a.T_air);
        const double h_in = fluid_->liquid_enthalpy(a.P_preheater_in, a.T_preheater_in) +
                            (a.Q_preheater - preheater_loss) / m_r;
        const double loss = p.UA_ts * (std::reduce(T_outer.begin(), T_outer.end()) / n - a.T_air);
        const double q = a.Q_tube - loss;
        // Pressure and enthalpy are linear along the tube.
        const auto state_at = [&](double share) {
            return fluid_->saturation(a.P_test_in - share * a.dP_test);
        };
        const auto quality_at = [&](double share, const Saturation& state) {
            return state.quality(h_in + share * q / m_r) / p.h_fg_factor;
        };

        TubeResults r{};
        r.G = a.m_ref / (pi / 4 * p.D * p.D);
        r.x_in = quality_at(0, state_at(0));
        r.x_out = quality_at(1, state_at(1));
        r.x_avg = (r.x_in + r.x_out) / 2;
        r.dx = r.x_out - r.x_in;
        r.P_sat = a.P_test_in - a.dP_test / 2;
        r.q_flux = q / (pi * p.D * p.L);
        const double drop = wall_drop(p, a.Q_tube, loss);
        for (std::size_t i = 0; i < stations_; ++i) {
            const Saturation state = state_at(z[i] / p.L);
            const double x = quality_at(z[i] / p.L, state);
            const double T_s = fluid_->temperature(state, std::clamp(x, 0.0, 1.0)) + p.T_sat_offset;
            const double T_w = T_outer[i] - drop;
            from_fields(Station{x, T_w - T_s, r.q_flux / (T_w - T_s)}, results.subspan(place(i)));
            r.T_sat += T_s / n;
            r.T_wall += T_w / n;
        }
        r.delta_T = r.T_wall - r.T_sat;
        r.h = r.q_flux / r.delta_T;
        const Saturation state = state_at(0.5);
        r.Nu = r.h * p.D / (p.k_l_factor * state.liquid.conductivity);
        const TubeFlow flow{p.D, r.G, std::clamp(r.x_avg, 0.01, 0.99), r.delta_T, r.q_flux};
        r.dp_dz = a.dP_test / p.L - acceleration_gradient(flow, state);
        from_fields(r, results);
    }

    [[nodiscard]] Flags flags(std::span<const double> arguments, std::span<const double> results,
                              std::span<const double> uncertainties) const override {
        const auto a = to_fields<Inputs>(arguments);
        const auto r = to_fields<TubeResults>(results);
        bool lost_in_uncertainty = false;
        Interval superheat{unknown, unknown};
        for (std::size_t i = 0; i < stations_; ++i) {
            const double delta_T = to_fields<Station>(results.subspan(place(i))).delta_T;
            const double U = to_fields<Station>(uncertainties.subspan(place(i))).delta_T;
            lost_in_uncertainty = lost_in_uncertainty || std::abs(delta_T) <= U;
            superheat = {std::fmin(superheat.low, delta_T), std::fmax(superheat.high, delta_T)};
        }
        const double P_bubble = fluid_->bubble_pressure(a.T_preheater_in);
        const bool inlet_outside = !std::isnan(a.T_preheater_in) && std::isnan(P_bubble);
        return to_flags({single_phase(r.x_out), single_phase(r.x_in), a.P_preheater_in <= P_bubble,
                         lost_in_uncertainty,
                         inlet_outside || outside_table(*fluid_, a.P_test_in) ||
                             outside_table(*fluid_, a.P_test_in - a.dP_test),
                         r.q_flux <= 0 || superheat.low < 0,
                         !lost_in_uncertainty && superheat.high > 3 * std::abs(superheat.low)});
    }

private:
    static std::size_t place(std::size_t station) {
        return field_count<TubeResults> + station * field_count<Station>;
    }

    std::shared_ptr<const Fluid> fluid_;
    std::size_t stations_;
    ReducerLayout layout_;
};

}  // namespace

std::shared_ptr<const Reducer> make_boiling_tube(std::shared_ptr<const Fluid> fluid,
                                                 std::size_t stations) {
    return std::make_shared<const BoilingTube>(std::move(fluid), stations);
}

}  // namespace dewline

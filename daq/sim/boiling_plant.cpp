#include "daq/sim/boiling_plant.hpp"

#include <numbers>

#include <fmt/core.h>

#include "daq/sim/plant_of.hpp"
#include "daq/sim/refrigerant.hpp"
#include "reduction/correlation/heat_transfer.hpp"
#include "reduction/correlation/pressure_drop.hpp"
#include "reduction/reducer/tube.hpp"

namespace dewline {
namespace {

using std::numbers::pi;

constexpr double D = 8e-3;
constexpr double D_outer = 10e-3;
constexpr double L = 1;
constexpr double wall_area = pi * D * L;
constexpr double k_wall = 15;
constexpr double tube_resistance = 0.026;
constexpr double UA_tube_loss = 0.15;
constexpr double UA_preheater_loss = 0.5;
constexpr double UA_condenser = 600;
constexpr double T_room = ice_point + 23;
constexpr std::array stations{0.1, 0.3, 0.5, 0.7, 0.9};

struct Actuators {
    double pump, preheater, supply, contactor, heartbeat, chiller;
};

struct Probes {
    double m_ref, Q_preheater, V_tube, I_tube, P_preheater_in, P_test_in, dP_test;
    double T_preheater_in, T_preheater_out, T_preheater_surface, T_air;
    std::array<double, stations.size()> T_outer;
};

struct Truths {
    TubeResults tube;
    std::array<double, stations.size()> h;
};

enum class Trouble : std::uint8_t { pump_stop, chiller_loss, supply_stuck };

PlantLayout make_layout() {
    PlantLayout layout{
        .actuators = {"pump", "preheater", "supply", "contactor", "heartbeat", "chiller"},
        .truths = names_of(tube_results()),
        .faults = {{"pump-stop"}, {"chiller-loss"}, {"supply-stuck"}}};
    layout.add_probes({"m_ref", "Q_preheater", "V_tube", "I_tube"}, noise::rate);
    layout.add_probes({"P_preheater_in", "P_test_in"}, noise::pressure);
    layout.add_probes({"dP_test"}, {.absolute = 20});
    layout.add_probes({"T_preheater_in", "T_preheater_out", "T_preheater_surface", "T_air"},
                      noise::temperature);
    for (std::size_t i = 1; i <= stations.size(); ++i) {
        layout.probes.push_back({fmt::format("T_outer_{}", i), noise::temperature});
        layout.truths.push_back(fmt::format("h_{}", i));
    }
    layout.add_sensor_faults("T_outer_3", "P_test_in");
    return layout;
}

/// The outer wall over the inner, summed shell by shell.
double rise_through_wall(double power, double loss) {
    constexpr int shells = 16;
    constexpr double thickness = (D_outer - D) / 2 / shells;
    double rise = 0;
    for (int shell = 0; shell < shells; ++shell) {
        const double d = D + (2 * shell + 1) * thickness;
        const double inwards = power * (D_outer * D_outer - d * d) / (D_outer * D_outer - D * D);
        rise += (inwards - loss) * thickness / (k_wall * pi * d * L);
    }
    return rise;
}

class BoilingPlant final : public PlantOf<Actuators, Probes, Truths> {
public:
    BoilingPlant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed)
        : PlantOf(make_layout(), std::move(fluid), seed) {
        require_saturation(*fluid_, {ice_point - 10, T_room});
        walls_.fill(evaporating_.value);
        probes_.T_outer = walls_;
        probes_.T_air = probes_.T_preheater_out = T_room;
        advance(0, {.chiller = unknown});
    }

private:
    void advance(double dt, const Actuators& commands) override {
        probes_.m_ref =
            flow_.follow(has(Trouble::pump_stop) ? 0 : 0.035 * fraction(commands.pump), dt);
        const double m = std::max(probes_.m_ref, 1e-7);
        const double setting =
            std::clamp(or_else(commands.chiller, ice_point + 10), ice_point - 10, ice_point + 25);
        const double coolant =
            chiller_.follow(has(Trouble::chiller_loss) ? ice_point + 60 : setting, dt);
        probes_.P_test_in = bubble_pressure_of(*fluid_, evaporating_.value) + probes_.dP_test;
        probes_.P_preheater_in = probes_.P_test_in + 10e3 + 2 * probes_.dP_test;

        const double live =
            contactor_.closed(time_, commands.contactor, commands.heartbeat) ? 1 : 0;
        probes_.Q_preheater = live * preheater_rating_ * fraction(commands.preheater) *
                              std::pow(mains_.voltage(time_), 2);
        const double asked = has(Trouble::supply_stuck) ? 1 : fraction(commands.supply);
        probes_.I_tube = current_.follow(live * supply_rating_ * asked, dt);
        probes_.V_tube = probes_.I_tube * tube_resistance;

        const double h_out = boil(dt, m, preheat(dt, m, coolant));
        const double duty = m * std::max(h_out - state_at(probes_.P_test_in).liquid.enthalpy, 0.0);
        evaporating_.follow(coolant + duty / UA_condenser, dt);
    }

    /// Returns the enthalpy that reaches the tube.
    double preheat(double dt, double m, double coolant) {
        const Saturation state = state_at(probes_.P_test_in);
        probes_.T_preheater_in = std::min(coolant, evaporating_.value) - 2;
        const double h_in =
            or_else(fluid_->liquid_enthalpy(probes_.P_preheater_in, probes_.T_preheater_in),
                    state.liquid.enthalpy);
        const double loss =
            UA_preheater_loss * ((probes_.T_preheater_in + probes_.T_preheater_out) / 2 - T_room);
        const double most =
            m * (state.vapor.enthalpy - h_in + state.vapor.specific_heat * surface_excess_);
        const double given = std::min(150 * surface_excess_, most);
        surface_excess_ += dt * (probes_.Q_preheater - loss - given) / preheater_capacity_;
        const double h = h_in + std::max(given, 0.0) / m;
        probes_.T_preheater_out = temperature_of(*fluid_, state, h);
        probes_.T_preheater_surface = state.liquid.temperature + surface_excess_;
        return h;
    }

    double boil(double dt, double m, double h_in) {
        const double power = probes_.V_tube * probes_.I_tube;
        const double G = probes_.m_ref / (pi / 4 * D * D);
        const double gain = std::min(duty_.value / m, 3e5);
        const auto n = static_cast<double>(stations.size());
        TubeResults t{.G = G};
        for (std::size_t i = 0; i < stations.size(); ++i) {
            const Saturation state = state_at(probes_.P_test_in - stations.at(i) * probes_.dP_test);
            const double x = state.quality(h_in + stations.at(i) * gain);
            const double T_s = fluid_->temperature(state, std::clamp(x, 0.0, 1.0));
            const TubeFlow flow{D, std::max(G, 10.0), std::clamp(x, 0.01, 0.99), unknown,
                                std::max(duty_.value / wall_area, 100.0)};
            // Past a quality of 0.95, or with next to no flow, the wall is dry.
            const double Nu = x < 0.95 && G > 10
                                  ? liu_winterton_nusselt(flow, state)
                                  : 0.02 * std::pow(reynolds(flow, state.vapor), 0.8) *
                                        state.vapor.conductivity / state.liquid.conductivity;
            const double h = Nu * state.liquid.conductivity / D;
            const double loss = UA_tube_loss * (probes_.T_outer.at(i) - T_room);
            double& T_w = walls_.at(i);
            T_w += (T_s + (power - loss) / wall_area / h - T_w) * lag_step(dt, wall_capacity_ / h);
            probes_.T_outer.at(i) = T_w + rise_through_wall(power, loss);

            truths_.h.at(i) = h;
            t.T_sat += T_s / n;
            t.T_wall += T_w / n;
            t.q_flux += h * (T_w - T_s) / n;
            t.dp_dz += G > 1 ? friedel_gradient({D, G, flow.quality}, state) / n : 0;
        }
        const Saturation inlet = state_at(probes_.P_test_in);
        const Saturation outlet = state_at(probes_.P_test_in - probes_.dP_test);
        t.x_in = inlet.quality(h_in);
        t.x_out = outlet.quality(h_in + gain);
        t.x_avg = (t.x_in + t.x_out) / 2;
        t.dx = t.x_out - t.x_in;
        t.P_sat = probes_.P_test_in - probes_.dP_test / 2;
        t.delta_T = t.T_wall - t.T_sat;
        t.h = t.q_flux / t.delta_T;
        t.Nu = t.h * D / state_at(t.P_sat).liquid.conductivity;
        truths_.tube = t;

        duty_.follow(std::max(t.q_flux * wall_area, 0.0), dt);
        const double speeding = momentum_volume(outlet, t.x_out) - momentum_volume(inlet, t.x_in);
        probes_.dP_test = drop_.follow(t.dp_dz * L + G * G * speeding, dt);
        return h_in + gain;
    }

    Mains mains_{random_};
    Contactor contactor_;
    double preheater_rating_ = 5000 * mismatch(random_, 0.05);
    double supply_rating_ = 230 * mismatch(random_, 0.05);
    double preheater_capacity_ = 20 * 150 * mismatch(random_, 0.25);
    double wall_capacity_ = 4400 * mismatch(random_, 0.25);  ///< For each m² of the inner wall.
    double surface_excess_ = 0;
    std::array<double, stations.size()> walls_{};
    Lag flow_ = lag(2, 0);
    Lag current_ = lag(0.5, 0);
    Lag chiller_ = lag(60, ice_point + 10);
    Lag evaporating_ = lag(40, ice_point + 10);
    /// These two break algebraic loops.
    Lag duty_{0.5, 0};
    Lag drop_{0.5, 0};
};

}  // namespace

std::unique_ptr<Plant> make_boiling_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed) {
    return std::make_unique<BoilingPlant>(std::move(fluid), seed);
}

}  // namespace dewline

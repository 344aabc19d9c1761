#include "daq/sim/padova_plant.hpp"

#include <numbers>

#include "daq/sim/plant_of.hpp"
#include "daq/sim/refrigerant.hpp"
#include "reduction/correlation/comparison.hpp"
#include "reduction/correlation/heat_transfer.hpp"
#include "reduction/correlation/pressure_drop.hpp"
#include "reduction/fluid/water.hpp"
#include "reduction/reducer/tube.hpp"

namespace dewline {
namespace {

using std::numbers::pi;

constexpr double D = 8e-3;
constexpr double L = 1;
constexpr double T_room = ice_point + 23;
constexpr double T_supply = ice_point + 20;
constexpr double T_mains_water = ice_point + 15;
constexpr double UA_evaporator = 600;
constexpr double UA_superheater = 60;
constexpr double UA_precondenser = 400;
constexpr double UA_aftercondenser = 800;

struct Actuators {
    double pump, heater, contactor, heartbeat, pre_valve, water_valve, chiller, after_chiller;
};

struct Probes {
    double m_ref, m_water_pre, m_water, dT_water_pre, dT_water, P_pre_in, P_test_in, dP_test;
    double T_hot_water, T_pre_in, T_water_pre_in, T_ref_in, T_ref_out, T_wall_in, T_wall_out,
        T_water_in;
};

enum class Trouble : std::uint8_t { pump_stop, water_loss, overpressure };

PlantLayout make_layout() {
    // Both ends of a thermopile see the same drift of the water, and its junctions average.
    constexpr Tolerance pile{.absolute = 0.005};
    PlantLayout layout{.probes = {{"m_ref", noise::rate},
                                  {"m_water_pre", noise::rate},
                                  {"m_water", noise::rate},
                                  {"dT_water_pre", pile},
                                  {"dT_water", pile},
                                  {"P_pre_in", noise::pressure},
                                  {"P_test_in", noise::pressure},
                                  {"dP_test", {.absolute = 20}}},
                       .actuators = {"pump", "heater", "contactor", "heartbeat", "pre_valve",
                                     "water_valve", "chiller", "after_chiller"},
                       .truths = names_of(tube_results()),
                       .faults = {{"pump-stop"}, {"water-loss"}, {"overpressure"}}};
    layout.add_probes({"T_hot_water", "T_pre_in", "T_water_pre_in", "T_ref_in", "T_ref_out",
                       "T_wall_in", "T_wall_out", "T_water_in"},
                      noise::temperature);
    layout.add_sensor_faults("T_wall_in", "P_test_in");
    return layout;
}

double capacity_rate(double water_flow, double temperature) {
    return std::max(water_flow, 1e-6) * or_else(water_specific_heat(temperature), 4200);
}

class PadovaPlant final : public PlantOf<Actuators, Probes, TubeResults> {
public:
    PadovaPlant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed)
        : PlantOf(make_layout(), std::move(fluid), seed) {
        require_saturation(*fluid_, {T_supply, ice_point + 40});
        probes_.T_hot_water = ice_point + 50;
        probes_.T_water_pre_in = T_mains_water;
        advance(0, {.chiller = unknown, .after_chiller = unknown});
    }

private:
    void advance(double dt, const Actuators& commands) override {
        const auto setting = [](double command) {
            return std::clamp(or_else(command, T_supply), ice_point + 5, ice_point + 45);
        };
        // Both valves are of the equal-percentage kind.
        const double water = has(Trouble::water_loss) ? 0 : 1;
        probes_.m_water_pre =
            pre_water_.follow(water * 0.5e-3 * std::pow(600, fraction(commands.pre_valve)), dt);
        probes_.m_water =
            water_.follow(water * 0.015 * std::pow(30, fraction(commands.water_valve)), dt);
        probes_.T_water_in = chiller_.follow(setting(commands.chiller), dt);
        probes_.m_ref =
            flow_.follow(has(Trouble::pump_stop) ? 0 : 0.045 * fraction(commands.pump), dt);
        const double m = std::max(probes_.m_ref, 1e-7);

        upset_ = has(Trouble::overpressure) ? upset_ + 5e3 * dt : upset_ * (1 - lag_step(dt, 60));
        const double P_out = bubble_pressure_of(*fluid_, condensing_.value) + upset_;
        probes_.P_test_in = P_out + probes_.dP_test;
        probes_.P_pre_in = probes_.P_test_in + 2 * probes_.dP_test;

        const bool live = contactor_.closed(time_, commands.contactor, commands.heartbeat);
        const double power = heater_rating_ * std::pow(mains_.voltage(time_), 2);
        const double h_vapor = evaporate(dt, m, live ? power * fraction(commands.heater) : 0);
        const double h_out = condense(dt, m, precondense(dt, m, h_vapor));

        const double coolant = after_chiller_.follow(setting(commands.after_chiller), dt);
        const double duty = m * std::max(h_out - state_at(P_out).liquid.enthalpy, 0.0);
        condensing_.follow(coolant + duty / UA_aftercondenser, dt);
    }

    /// Hot water boils and then superheats the flow. Returns its enthalpy.
    double evaporate(double dt, double m, double power) {
        const Saturation state = state_at(probes_.P_pre_in);
        const double h_in = fluid_->liquid_enthalpy(state.pressure, T_supply);
        const double drive = std::max(probes_.T_hot_water - state.vapor.temperature, 0.0);
        const double superheat =
            drive * -std::expm1(-UA_superheater / (m * state.vapor.specific_heat));
        probes_.T_pre_in = state.vapor.temperature + superheat;
        double h = or_else(fluid_->vapor_enthalpy(state.pressure, probes_.T_pre_in), h_in);
        if (const double most = h_in + UA_evaporator * drive / m; most < h) {
            h = most;
            probes_.T_pre_in = temperature_of(*fluid_, state, h);
        }
        probes_.T_hot_water +=
            dt * (power - m * (h - h_in) - 10 * (probes_.T_hot_water - T_room)) / tank_capacity_;
        return h;
    }

    double precondense(double dt, double m, double h_in) {
        const Saturation state = state_at(probes_.P_pre_in);
        const double C =
            capacity_rate(probes_.m_water_pre, T_mains_water + probes_.dT_water_pre / 2);
        const double possible =
            C * -std::expm1(-UA_precondenser / C) * (state.vapor.temperature - T_mains_water);
        const double most = m * std::max(h_in - state.liquid.enthalpy, 0.0);
        const double duty = std::min(pre_duty_.follow(std::min(possible, most), dt), most);
        probes_.dT_water_pre = std::min(duty / C, state.vapor.temperature - T_mains_water);
        return h_in - duty / m;
    }

    /// At the inlet, the middle and the outlet, with the water in counterflow. Means are Simpson's.
    double condense(double dt, double m, double h_in) {
        constexpr std::array weights{1.0 / 6, 4.0 / 6, 1.0 / 6};
        const double h_water = 60e3 * std::pow(std::max(probes_.m_water, 1e-6) / 0.2, 0.6);
        const double Q = duty_.value;
        TubeResults t{.G = probes_.m_ref / (pi / 4 * D * D)};
        std::array<double, 3> x{};
        std::array<double, 3> T{};
        std::array<double, 3> momentum{};
        for (std::size_t i = 0; i < weights.size(); ++i) {
            const double along = static_cast<double>(i) / 2;
            const Saturation state = state_at(probes_.P_test_in - along * probes_.dP_test);
            x.at(i) = state.quality(h_in - along * Q / m);
            T.at(i) = fluid_->temperature(state, std::clamp(x.at(i), 0.0, 1.0));
            Lag& wall = walls_.at(i);
            const TubeFlow flow{D,
                                std::max(t.G, 20.0),
                                std::clamp(x.at(i), 0.02, 0.98),
                                std::max(T.at(i) - wall.value, 0.3),
                                unknown,
                                L,
                                hydrocarbon_};
            const double h = with_blend_resistance(
                cavallini_2006_nusselt(flow, state) * state.liquid.conductivity / D, flow, state);
            const double T_water = probes_.T_water_in + (1 - along) * probes_.dT_water;
            wall.follow((h * T.at(i) + h_water * T_water) / (h + h_water), dt);

            t.T_sat += weights.at(i) * T.at(i);
            t.T_wall += weights.at(i) * wall.value;
            t.q_flux += weights.at(i) * h * (T.at(i) - wall.value);
            t.dp_dz +=
                t.G > 1 ? weights.at(i) * friedel_gradient({D, t.G, flow.quality}, state) : 0;
            momentum.at(i) = t.G * t.G * momentum_volume(state, x.at(i));
        }
        t.x_in = x.front();
        t.x_out = x.back();
        t.x_avg = (t.x_in + t.x_out) / 2;
        t.dx = t.x_in - t.x_out;
        t.P_sat = probes_.P_test_in - probes_.dP_test / 2;
        t.delta_T = t.T_sat - t.T_wall;
        t.h = t.q_flux / t.delta_T;
        const Saturation state = state_at(t.P_sat);
        t.Nu = t.h * D / state.liquid.conductivity;
        truths_ = t;

        const double most = m * std::max(h_in - state.liquid.enthalpy, 0.0);
        duty_.follow(std::clamp(t.q_flux * pi * D * L, -m * state.latent_heat(), most), dt);
        const double C = capacity_rate(probes_.m_water, probes_.T_water_in + probes_.dT_water / 2);
        const double limit = std::abs(t.T_sat - probes_.T_water_in);
        probes_.dT_water = std::clamp(duty_.value / C, -limit, limit);
        probes_.dP_test = drop_.follow(t.dp_dz * L + momentum.back() - momentum.front(), dt);
        probes_.T_ref_in = T.front();
        probes_.T_ref_out = T.back();
        probes_.T_wall_in = walls_.front().value;
        probes_.T_wall_out = walls_.back().value;
        return h_in - Q / m;
    }

    bool hydrocarbon_ = is_hydrocarbon(*fluid_);
    Mains mains_{random_};
    Contactor contactor_;
    double heater_rating_ = 12e3 * mismatch(random_, 0.05);
    double tank_capacity_ = 40 * 4180 * mismatch(random_, 0.25);
    double upset_ = 0;
    Lag flow_ = lag(2, 0);
    Lag pre_water_ = lag(5, 0.5e-3);
    Lag water_ = lag(5, 0.015);
    Lag chiller_ = lag(60, T_supply);
    Lag after_chiller_ = lag(60, T_supply);
    Lag condensing_ = lag(40, T_supply);
    Lag pre_duty_ = lag(15, 0);
    Lag wall_ = lag(10, T_supply);
    std::array<Lag, 3> walls_{wall_, wall_, wall_};
    /// These two break algebraic loops.
    Lag duty_{1, 0};
    Lag drop_{0.5, 0};
};

}  // namespace

std::unique_ptr<Plant> make_padova_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed) {
    return std::make_unique<PadovaPlant>(std::move(fluid), seed);
}

}  // namespace dewline

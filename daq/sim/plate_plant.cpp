#include "daq/sim/plate_plant.hpp"

#include <numbers>

#include <fmt/core.h>

#include "daq/sim/plant_of.hpp"
#include "daq/sim/refrigerant.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {
namespace {

using std::numbers::pi;

constexpr double L_y = 0.1016;
constexpr double k = 396;
constexpr double plate_area = L_y * 0.0223;
/// From the fins' root, through 22 mm of copper, to the water.
constexpr double resistance_behind = 0.022 / k + 1 / 9000.0;
constexpr std::array well_x{2e-3, 6e-3, 10e-3, 14e-3, 18e-3};
constexpr std::array well_y{-45e-3, -15e-3, 15e-3, 45e-3};
constexpr double T_hot_water = ice_point + 60;
constexpr double T_chilled_water = ice_point + 10;
constexpr double T_room = ice_point + 23;

struct Actuators {
    double hot_valve, hot_supply, heartbeat, chiller;
};

struct Probes {
    double P_vapor, m_chilled, T_vapor, T_water;
    std::array<double, well_x.size() * well_y.size()> T_plate;
};

struct Truths {
    double q_flux, T_wall, delta_T, h;
};

enum class Trouble : std::uint8_t { water_loss, valve_stuck, air_leak };

PlantLayout make_layout() {
    PlantLayout layout{.probes = {{"P_vapor", {.absolute = 20}}, {"m_chilled", noise::rate}},
                       .actuators = {"hot_valve", "hot_supply", "heartbeat", "chiller"},
                       .truths = {"q_flux", "T_wall", "delta_T", "h"},
                       .faults = {{"water-loss"}, {"valve-stuck"}, {"air-leak"}}};
    layout.add_probes({"T_vapor", "T_water"}, noise::temperature);
    for (std::size_t well = 1; well <= Probes{}.T_plate.size(); ++well)
        layout.probes.push_back({fmt::format("T_plate_{}", well), noise::temperature});
    layout.add_sensor_faults("T_plate_7", "P_vapor");
    return layout;
}

/// ΔT over the flux, from the paper's cubic for R123 (Table 4) less its constant.
double film_resistance(double q) {
    return polynomial(std::array{6.17103e-5, 9.19939e-10, -4.65887e-15}, std::clamp(q, 0.0, 9e4));
}

class PlatePlant final : public PlantOf<Actuators, Probes, Truths> {
public:
    PlatePlant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed)
        : PlantOf(make_layout(), std::move(fluid), seed) {
        require_saturation(*fluid_, {T_room, ice_point + 40});
        probes_.T_vapor = T_room;
        advance(0, {.chiller = unknown});
    }

private:
    void advance(double dt, const Actuators& commands) override {
        const bool open = supply_.closed(time_, commands.hot_supply, commands.heartbeat);
        const double opening = has(Trouble::valve_stuck) ? 1 : fraction(commands.hot_valve);
        const double UA_boiler = boiler_.follow(open ? boiler_rating_ * opening : 0, dt);
        probes_.m_chilled = chilled_.follow(has(Trouble::water_loss) ? 0 : 0.2, dt);
        const double UA_post = 400 * probes_.m_chilled;
        double& T_v = probes_.T_vapor;
        T_v += dt / capacity_ *
               (UA_boiler * (T_hot_water - T_v) - UA_post * (T_v - T_chilled_water) -
                5 * (T_v - T_room) - flux_.value * plate_area);
        gas_ = has(Trouble::air_leak) ? std::min(gas_ + 10 * dt, 3e3) : 0;
        probes_.P_vapor = bubble_pressure_of(*fluid_, T_v) + gas_;

        probes_.T_water = chiller_.follow(
            std::clamp(or_else(commands.chiller, T_room), ice_point + 5, ice_point + 45), dt);
        // A plate that is warmer than the vapour is dry, and takes no heat to speak of.
        const double drive = std::max(T_v - probes_.T_water, 0.0);
        const double q =
            flux_.follow(drive / (film_resistance(flux_.value) + resistance_behind), dt);
        const double T_w = std::max(T_v - q * film_resistance(q), probes_.T_water);
        const double efficiency = 0.8152 + 3.718e-6 * q - 3.618e-11 * q * q;
        truths_ = {q, T_w, T_v - T_w, 1 / (efficiency * film_resistance(q))};

        // A harmonic field that no polynomial matches, whose bulge and tilt average to nothing.
        for (std::size_t well = 0; well < probes_.T_plate.size(); ++well) {
            const double u = pi * well_x.at(well % well_x.size()) / L_y;
            const double v = pi * well_y.at(well / well_x.size()) / L_y;
            const double bulge = std::cos(v) * std::exp(-u) - 2 / pi * (1 - u);
            probes_.T_plate.at(well) =
                T_w - q / k * u * L_y / pi + q / 55e3 * (0.25 * bulge + 0.07 * v);
        }
    }

    Contactor supply_;
    double boiler_rating_ = 220 * mismatch(random_, 0.05);
    double capacity_ = 30e3 * mismatch(random_, 0.25);
    double gas_ = 0;
    Lag boiler_ = lag(10, 0);
    Lag chilled_ = lag(2, 0.2);
    Lag chiller_ = lag(60, T_room);
    Lag flux_ = lag(8, 0);
};

}  // namespace

std::unique_ptr<Plant> make_plate_plant(std::shared_ptr<const Fluid> fluid, std::uint64_t seed) {
    return std::make_unique<PlatePlant>(std::move(fluid), seed);
}

}  // namespace dewline

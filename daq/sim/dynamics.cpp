#include "daq/sim/dynamics.hpp"

#include <cmath>
#include <numbers>

namespace dewline {

double mismatch(Random& random, double spread) {
    return std::uniform_real_distribution(1 - spread, 1 + spread)(random);
}

Mains::Mains(Random& random) {
    for (Wave& wave : waves_) {
        wave.period = std::uniform_real_distribution(120.0, 900.0)(random);
        wave.phase = std::uniform_real_distribution(0.0, 1.0)(random);
    }
}

double Mains::voltage(double time) const {
    double sum = 0;
    for (const Wave& wave : waves_) {
        sum += std::sin(2 * std::numbers::pi * (time / wave.period + wave.phase));
    }
    return 1 + 0.01 * sum / static_cast<double>(waves_.size());
}

bool Contactor::closed(double time, double command, double heartbeat) {
    if (std::isnan(heartbeat) || heartbeat != heartbeat_) last_beat_ = time;
    heartbeat_ = heartbeat;
    return !(command <= 0.5) && time - last_beat_ < 1;
}

PlugFlow::PlugFlow(double holdup, double initial) : cell_mass_(holdup / cells) {
    values_.fill(initial);
}

double PlugFlow::push(double mass, double value) {
    while (entered_mass_ + mass >= cell_mass_) {
        const double topping = cell_mass_ - entered_mass_;
        values_.at(outlet_) = (entered_sum_ + topping * value) / cell_mass_;
        outlet_ = (outlet_ + 1) % cells;
        mass -= topping;
        entered_mass_ = entered_sum_ = 0;
    }
    entered_mass_ += mass;
    entered_sum_ += mass * value;
    return values_.at(outlet_);
}

}  // namespace dewline

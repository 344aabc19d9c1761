#pragma once

#include <array>
#include <cstddef>

#include "daq/sim/plant.hpp"

// The parts that simulated plants are made of.
namespace dewline {

struct Lag {
    double time_constant = 0;
    double value = 0;

    double follow(double input, double dt) {
        return value += (input - value) * lag_step(dt, time_constant);
    }
};

/// A factor within ±`spread` of 1, evenly distributed.
double mismatch(Random& random, double spread);

/// The mains voltage over its nominal value: within ±1 %, wandering over minutes.
class Mains {
public:
    explicit Mains(Random& random);
    [[nodiscard]] double voltage(double time) const;

private:
    struct Wave {
        double period = 0;
        double phase = 0;
    };
    std::array<Wave, 3> waves_;
};

/// A contactor with a watchdog relay in its coil, which drops out a second after the heartbeat
/// stops. Where nothing is wired to one of the two, that one is bridged.
class Contactor {
public:
    bool closed(double time, double command, double heartbeat);

private:
    double heartbeat_ = unknown;
    double last_beat_ = 0;
};

/// Plug flow through a pipe that holds a fixed mass: what goes in comes out that mass later.
class PlugFlow {
public:
    PlugFlow(double holdup, double initial);

    /// Pushes in `mass` of fluid that carries `value`, and returns the value at the outlet.
    double push(double mass, double value);

private:
    static constexpr std::size_t cells = 200;
    double cell_mass_;
    std::array<double, cells> values_{};
    std::size_t outlet_ = 0;
    double entered_mass_ = 0;
    double entered_sum_ = 0;
};

}  // namespace dewline

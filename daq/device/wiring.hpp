#pragma once

#include <memory>
#include <vector>

#include "daq/device/device.hpp"
#include "daq/sensor/scale.hpp"

namespace dewline {

struct InputWiring {
    std::size_t device = 0;
    Port port;
    /// The port's signal over the sensor's: an amplifier's gain, times any shunt or excitation.
    double transfer = 1;
    std::shared_ptr<const Sensor> sensor;
    /// For showing the sensor's signal.
    std::string signal_unit;
};

struct OutputWiring {
    std::size_t device = 0;
    Port port;
    /// Between the port's signal and the output's value. A digital line's signal is 0 or 1.
    std::shared_ptr<const PointScale> scale;
    double safe = 0;
};

struct Wiring {
    std::vector<InputWiring> inputs;
    /// In the order in which they are written, and so made safe.
    std::vector<OutputWiring> outputs;
};

}  // namespace dewline

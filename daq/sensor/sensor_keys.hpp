#pragma once

#include <memory>

#include "daq/sensor/scale.hpp"
#include "daq/settings/section.hpp"

// The keys that turn a signal into a value, whatever the driver.
namespace dewline {

/// `keys`, and all those that these functions read.
std::vector<std::string> with_sensor_keys(std::vector<std::string> keys);

/// Reads the gain and any shunt or excitation of a port that measures a voltage or a `current`.
/// Returns the unit of the sensor's own signal, which is the port's over `transfer`.
Unit read_conditioning(Section& section, bool current, double& transfer);

std::shared_ptr<const Sensor> read_sensor(Section& section, const Unit& signal, const Unit& unit);

/// Through these signals and the section's "value".
std::shared_ptr<const PointScale> read_points(Section& section, std::vector<double> signals,
                                              const Unit& unit, PointScale::Ends ends);

/// A line whose value is 1 when it is on.
std::shared_ptr<const PointScale> read_level(Section& section);

/// The value is offset + scale × signal, in `unit`.
std::shared_ptr<const PointScale> straight_line(const Unit& unit, double scale, double offset);

}  // namespace dewline

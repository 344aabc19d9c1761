#pragma once

#include "daq/device/wiring.hpp"
#include "daq/settings/section.hpp"

// The keys of a port on an instrument that gives and takes numbers in a unit of its own, `theirs`.
namespace dewline {

/// All but its port. With a "sensor" the number is that sensor's signal, and otherwise the value.
InputWiring read_variable_input(Section& section, const Unit& unit, const Unit& theirs);

/// The port is analog if there is a unit or a "value". It lacks its `own` part. With a "signal"
/// the value is scaled to that, and otherwise it is only converted.
OutputWiring read_variable_output(Section& section, const Unit& unit, const Unit& theirs);

/// With the "variable" as its name and place.
Port variable_port(const Section& section, const std::string& variable);

}  // namespace dewline

#pragma once

namespace dewline {

/// Gives an open serial port any rate, standard or not. Throws DeviceError unless its driver then
/// has that rate to within 2 %.
void set_baud_rate(int descriptor, unsigned baud);

}  // namespace dewline

#pragma once

#include "daq/comedi/comedi_port.hpp"

namespace dewline {

/// Gives each digital line its direction, and each output its idle level, and leaves the card's
/// other lines as they were. The outputs are idle even if it throws, as it does for lines that
/// have to share a direction.
void set_up_lines(comedi_t* card, std::span<const CardPort> ports,
                  std::span<const ComediPort> resolved);

}  // namespace dewline

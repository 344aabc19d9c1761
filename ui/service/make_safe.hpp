#pragma once

#include "control/rig/rig.hpp"

namespace dewline {

struct SafeOutcome {
    /// Nothing speaks against the outputs' being safe.
    bool good = false;
    /// What to tell the operator, without a full stop.
    std::string message;
};

/// Opens the rig's devices, writes the safe values and reads them back, trying for as long as
/// `patience`. Trouble with one output keeps no other on. A device that another process owns is
/// left to it, unless that is `leaving`, which is waited for.
SafeOutcome make_outputs_safe(const Rig& rig, Seconds patience, int leaving = -1);

}  // namespace dewline

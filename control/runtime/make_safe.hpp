#pragma once

#include <filesystem>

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

/// The same for whatever can be read of a rig file, after a start that failed. Its message is empty
/// if there are no real outputs.
SafeOutcome make_safe_after_failure(const std::filesystem::path& rig_file);

}  // namespace dewline

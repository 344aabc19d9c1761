#pragma once

#include <memory>

#include "daq/device/device.hpp"
#include "daq/table/table_options.hpp"

namespace dewline {

struct ReplaySettings {
    std::string path;
    TableOptions options;
};

struct LogSource {
    /// Empty for a channel that the log lacks.
    std::string column;
    /// The kind of quantity that the column must have.
    Unit unit;
};

using LogPort = PortWith<LogSource>;

/// Plays a log from its first scan on. An input's signal is the latest value, in SI, of the column
/// that its port names. It is stale if it names none, where a value is missing, across a gap
/// in the log, and after its end. Outputs go nowhere. It reads the disk during the scan, and so is
/// only for a rig on virtual time.
std::unique_ptr<Device> make_replay_device(ReplaySettings settings);

}  // namespace dewline

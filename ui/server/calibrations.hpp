#pragma once

#include "daq/table/table_options.hpp"
#include "ui/server/arguments.hpp"

namespace dewline {

/// Fits or zeroes channels from `source`, as docs/api.md has it for /api/calibration, and with
/// `save` adds them to the rig file's calibrations. Throws InputError, and then changes nothing.
Json answer_calibration(Arguments& arguments, const std::filesystem::path& rig_file,
                        const std::filesystem::path& source, const TableOptions& options = {});

}  // namespace dewline

#pragma once

#include "daq/device/claim.hpp"
#include "daq/text/profile.hpp"
#include "ui/cli/command.hpp"

namespace dewline::cli {

/// An instrument that is named on the command line, and not in a rig file.
struct InstrumentFlags {
    std::string address;
    std::vector<std::string> link;
    std::vector<std::string> with;
};

Option take_instrument(Command& command, InstrumentFlags& flags);

/// The same as an entry of [devices].
Section as_device(const InstrumentFlags& flags);

/// Reads the link from that entry, and takes it for this process.
LinkSettings claim_link(Section& device, const LinkSettings& usual, Claims& claims);

}  // namespace dewline::cli

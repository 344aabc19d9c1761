#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "control/rig/rig.hpp"
#include "daq/file/file_descriptor.hpp"
#include "daq/process/process.hpp"

// A card keeps its outputs when the process that wrote them dies. The guard is a second process
// that waits for that, or for the scans to stop, and then writes the safe values itself.
namespace dewline {

/// The guard's side, with its link to the service on standard input. Returns the exit status.
int run_guard();

/// The service's side.
class GuardLink {
public:
    /// Starts `program guard`, and waits until it has the rig. Throws if it does not start.
    GuardLink(const Rig& rig, const std::string& program);

    /// Says that the scan is alive. False if the guard has died or has stopped answering.
    bool beat();

    /// The outputs are safe, so the guard can go.
    void dismiss();
    /// The outputs may not be safe: the guard stays behind to try.
    void abandon();

private:
    FileDescriptor link_;
    std::unique_ptr<Process> process_;
    Seconds timeout_;
    std::chrono::steady_clock::time_point last_answer_;
};

}  // namespace dewline

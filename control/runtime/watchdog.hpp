#pragma once

#include <memory>
#include <string>
#include <thread>

#include "control/runtime/guard.hpp"
#include "control/runtime/scanner.hpp"

namespace dewline {

/// Blocks the signals that stop the service, so that stop_signalled() alone receives them.
/// It comes before any thread is started.
void take_over_signals();

/// Waits for SIGINT, SIGTERM, SIGQUIT or SIGHUP. Returns which, or 0 if none came in time.
int stop_signalled(Seconds patience);

/// A thread that depends on neither the disk nor the terminal. It passes the scan's pulse on to the
/// guard and to systemd, replaces a guard that is lost, and stops the scan on a signal.
class Watchdog {
public:
    /// Starts the guard, or throws. `program` is the dewline executable.
    Watchdog(const Rig& rig, Scanner& scanner, std::string program);

    /// Returns once the scan has ended and the guard has been dismissed.
    void finish() { thread_ = {}; }

private:
    void work(const std::stop_token& stop);
    void replace_guard();

    const Rig* rig_;
    Scanner* scanner_;
    std::string program_;
    std::unique_ptr<GuardLink> guard_;
    std::jthread thread_;
};

}  // namespace dewline

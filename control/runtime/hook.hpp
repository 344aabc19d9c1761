#pragma once

#include <functional>
#include <string>
#include <thread>

#include "control/runtime/ring.hpp"
#include "control/safety/supervisor.hpp"

namespace dewline {

/// Runs the rig's hook for one alarm and waits for it. The text goes in the environment, never
/// into a command line. Returns what went wrong, if anything did.
Refusal run_hook(const Rig& rig, const Event& alarm);

/// Runs the hook on a thread of its own, for one alarm at a time.
class HookRunner {
public:
    /// `on_failure` runs on the hook's thread.
    HookRunner(const Rig& rig, std::function<void(const std::string&)> on_failure);

    /// For the scan thread. It passes over events that the hook is not for.
    void offer(const Event& event);

    /// Sends what is still waiting, for as long as one hook's timeout.
    void finish() { thread_ = {}; }

private:
    void work(const std::stop_token& stop);

    const Rig* rig_;
    std::function<void(const std::string&)> on_failure_;
    Ring<Event> waiting_{256, {}};
    std::atomic<std::size_t> dropped_ = 0;
    std::jthread thread_;
};

}  // namespace dewline

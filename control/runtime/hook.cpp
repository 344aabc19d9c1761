#include "control/runtime/hook.hpp"

#include <system_error>
#include <utility>

#include <fmt/core.h>

#include "control/utc.hpp"
#include "daq/process/process.hpp"

namespace dewline {

Refusal run_hook(const Rig& rig, const Event& alarm) {
    const HookSpec& hook = rig.safety.hook;
    if (hook.command.empty()) return {};
    try {
        Process process(
            {.command = hook.command,
             .environment = {
                 "DEWLINE_RIG=" + rig.name, "DEWLINE_ALARM=" + alarm.source,
                 "DEWLINE_MESSAGE=" + alarm.message,
                 fmt::format("DEWLINE_SEVERITY={}",
                             severity_names[alarm.severity.value_or(Severity::critical)]),
                 "DEWLINE_UTC=" + format_utc(alarm.when.utc),
                 fmt::format("DEWLINE_SIMULATED={:d}", rig.simulated())}});
        const std::optional<int> status = process.wait(hook.timeout);
        if (!status)
            return fmt::format("the hook was ended after {:g} s, for {}", hook.timeout.count(),
                               alarm.source);
        if (*status != 0)
            return fmt::format("the hook failed with status {}, for {}", *status, alarm.source);
    } catch (const std::system_error& error) {
        return fmt::format("the hook failed, for {}: {}", alarm.source, error.what());
    }
    return {};
}

HookRunner::HookRunner(const Rig& rig, std::function<void(const std::string&)> on_failure)
    : rig_(&rig), on_failure_(std::move(on_failure)) {
    if (!rig.safety.hook.command.empty())
        thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
}

void HookRunner::offer(const Event& event) {
    if (rig_->safety.hook.command.empty() || !event.notify ||
        event.severity < rig_->safety.hook.least)
        return;
    if (!waiting_.offer(event)) ++dropped_;
}

void HookRunner::work(const std::stop_token& stop) {
    using Clock = std::chrono::steady_clock;
    Clock::time_point last_running = Clock::now();
    while (!stop.stop_requested() ||
           (waiting_.size() > 0 && Clock::now() - last_running < rig_->safety.hook.timeout)) {
        if (!stop.stop_requested()) last_running = Clock::now();
        if (const Event* alarm = waiting_.oldest()) {
            if (const Refusal failure = run_hook(*rig_, *alarm)) on_failure_(*failure);
            waiting_.pop();
        } else {
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        }
        if (const std::size_t dropped = dropped_.exchange(0); dropped > 0) {
            on_failure_(fmt::format("the hook fell behind, and missed {} alarms", dropped));
        }
    }
}

}  // namespace dewline

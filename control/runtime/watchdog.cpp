#include "control/runtime/watchdog.hpp"

#include <algorithm>
#include <csignal>
#include <utility>

#include <systemd/sd-daemon.h>

namespace dewline {
namespace {

using Clock = std::chrono::steady_clock;

constexpr Seconds beat_interval{0.05};
constexpr Seconds systemd_interval{0.5};
constexpr Seconds between_guards{1};

const sigset_t& stop_signals() {
    static const sigset_t signals = [] {
        sigset_t set;
        sigemptyset(&set);
        for (const int signal : {SIGINT, SIGTERM, SIGQUIT}) sigaddset(&set, signal);
        struct sigaction on_hang_up{};
        sigaction(SIGHUP, nullptr, &on_hang_up);
        if (on_hang_up.sa_handler != SIG_IGN)
            sigaddset(&set, SIGHUP);  // It is ignored under nohup.
        return set;
    }();
    return signals;
}

}  // namespace

void take_over_signals() {
    pthread_sigmask(SIG_BLOCK, &stop_signals(), nullptr);
    // A closed pipe and a file-size limit are errors to handle, and a background job may print.
    for (const int signal : {SIGPIPE, SIGXFSZ, SIGTTOU})
        static_cast<void>(std::signal(signal, SIG_IGN));
}

int stop_signalled(Seconds patience) {
    const auto nanoseconds = std::chrono::duration_cast<std::chrono::nanoseconds>(patience).count();
    const timespec limit{nanoseconds / 1'000'000'000, nanoseconds % 1'000'000'000};
    return std::max(sigtimedwait(&stop_signals(), nullptr, &limit), 0);
}

Watchdog::Watchdog(const Rig& rig, Scanner& scanner, std::string program)
    : rig_(&rig),
      scanner_(&scanner),
      program_(std::move(program)),
      guard_(std::make_unique<GuardLink>(rig, program_)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void Watchdog::work(const std::stop_token& stop) {
    std::uint64_t pulse = 0;
    Clock::time_point told_systemd;
    Clock::time_point lost_guard;
    while (!scanner_->ended() && (pulse > 0 || !stop.stop_requested())) {
        if (const int signal = stop_signalled(beat_interval); signal != 0)
            scanner_->end_by_signal(signal);
        if (stop.stop_requested()) scanner_->request_stop();
        const std::uint64_t before = std::exchange(pulse, scanner_->pulse());
        if (pulse == before) continue;

        if (Clock::now() - told_systemd > systemd_interval) {
            sd_notify(0, before == 0 ? "READY=1\nWATCHDOG=1" : "WATCHDOG=1");
            told_systemd = Clock::now();
        }
        if (guard_ && !guard_->beat()) {
            scanner_->set_guard_lost(true);
            guard_.reset();
            lost_guard = Clock::now();
        }
        if (!guard_ && Clock::now() - lost_guard > std::max(between_guards, 2 * rig_->period)) {
            replace_guard();
            lost_guard = Clock::now();
        }
    }
    sd_notify(0, "STOPPING=1");
    if (!guard_) return;
    if (!scanner_->ended() || scanner_->safe_report().good()) {
        guard_->dismiss();
    } else {
        guard_->abandon();
    }
}

void Watchdog::replace_guard() {
    try {
        guard_ = std::make_unique<GuardLink>(*rig_, program_);
        scanner_->set_guard_lost(false);
    } catch (const std::runtime_error&) {
        scanner_->set_guard_lost(true);  // The trip cannot be reset until one starts.
    }
}

}  // namespace dewline

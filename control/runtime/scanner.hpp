#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <variant>
#include <vector>

#include "control/runtime/mailbox.hpp"
#include "control/runtime/pacer.hpp"
#include "control/runtime/ring.hpp"
#include "control/runtime/scan_store.hpp"
#include "control/runtime/timing.hpp"
#include "control/scan/cycle.hpp"
#include "daq/device/claim.hpp"
#include "daq/sim/simulator.hpp"

namespace dewline {

struct FaultChange {
    /// In Simulator::faults().
    std::size_t fault = 0;
    bool active = true;
};

/// Of a simulated rig, in times real time.
struct SpeedChange {
    static constexpr double slowest = 0.1;
    double speed = 1;
};

struct TimedFault {
    std::string name;
    /// From the service's start.
    Seconds at{};
};

struct ScanSettings {
    /// Arm, run the plan, and stop by itself.
    bool automatic = false;
    /// In an automatic run, commission the rig in place of running the plan.
    bool commission = false;
    /// Begin with an isothermal check.
    bool isothermal = false;
    /// These three are for a simulated rig.
    double speed = 1;
    std::uint64_t seed = 1;
    std::vector<TimedFault> faults;
    /// The rig time after which it ends by itself.
    std::optional<Seconds> duration;
};

/// The outcome of a request, which may be read once `done` is set.
struct Ticket {
    std::atomic<bool> done = false;
    Refusal refusal;
    /// For a command that makes outputs safe: what reading them back showed.
    std::optional<Follow> outputs;
};

/// The scan thread. Everything reaches it through a queue, and leaves through queues and a mailbox.
class Scanner final : private Journal {
public:
    using Request = std::variant<command::Any, FaultChange, SpeedChange, Event>;

    /// Opens the devices, with their outputs safe. `on_event` runs on the scan thread.
    Scanner(const Rig& rig, ScanSettings settings, ScanStore& store,
            std::function<void(const Event&)> on_event);
    ~Scanner() override;
    Scanner(const Scanner&) = delete;
    Scanner& operator=(const Scanner&) = delete;

    void start();
    /// The outputs go safe at once, and the devices are closed after one last scan.
    void request_stop() { stop_requested_ = true; }
    /// The same, and someone is told.
    void end_by_signal(int signal) {
        signal_ = signal;
        request_stop();
    }
    [[nodiscard]] bool ended() const { return ended_; }

    /// What was read back of the safe values: at the start, and once it has ended, at the end.
    [[nodiscard]] const SafeReport& safe_report() const { return safe_report_; }
    /// This may be read once it has ended.
    [[nodiscard]] const std::string& failure() const { return failure_; }

    /// Null if the queue is full. There is always room to stop the rig.
    std::shared_ptr<const Ticket> submit(Request request, std::string who);

    Snapshot snapshot() { return mailbox_.get(); }
    [[nodiscard]] double speed() const { return speed_; }
    [[nodiscard]] std::vector<Fault> faults() const;
    [[nodiscard]] const ScanTiming& timing() const { return timing_; }

    /// Goes up whenever the scan thread shows life.
    [[nodiscard]] std::uint64_t pulse() const { return pulse_; }
    void set_guard_lost(bool lost) { guard_lost_ = lost; }

private:
    struct Order {
        Request request;
        std::string who;
        std::shared_ptr<Ticket> ticket;
    };

    struct Answer {
        std::shared_ptr<Ticket> ticket;
        /// Until then it waits for the safe values to be read back.
        std::optional<std::chrono::steady_clock::time_point> confirm_by;
    };

    void event(Event event) override;
    void plan(std::shared_ptr<const Plan> plan) override;
    void capture(std::shared_ptr<Capture> capture) override;

    void work();
    void scan_until_done();
    void wind_up(Seconds t);
    void set_priority();
    Seconds take_real_time(Pacer& pacer);
    bool wait_for_card(std::chrono::steady_clock::time_point due);
    void wait_until(std::chrono::steady_clock::time_point due);
    void scan(Seconds t);
    void take_orders();
    void answer(const Snapshot& snapshot);
    void change_fault(FaultChange change, const std::string& who);
    void check_at_start(Seconds running);
    bool run_is_over();

    const Rig* rig_;
    ScanSettings settings_;
    ScanStore* store_;
    std::function<void(const Event&)> on_event_;
    std::unique_ptr<Simulator> simulation_;
    std::vector<std::pair<Seconds, std::size_t>> faults_due_;
    std::unique_ptr<Claims> claims_;
    std::unique_ptr<Cycle> cycle_;
    Mailbox<Snapshot> mailbox_;

    Ring<Order> orders_{256, {}};
    /// Among those who submit. The scan thread never takes it.
    std::mutex submitting_;
    std::vector<Answer> answered_;
    std::vector<Reading> truths_;

    ScanTiming timing_;
    /// It keeps to the clock, as a real rig always does.
    bool paced_ = false;
    /// See Health::behind.
    std::optional<Seconds> behind_;
    bool launched_ = false;
    std::uint64_t checked_in_scan_ = 0;
    std::optional<Seconds> tripped_at_;
    std::optional<Seconds> safe_at_;
    SafeReport safe_report_;
    std::string failure_;
    std::atomic<double> speed_ = settings_.speed;
    std::atomic<std::uint64_t> pulse_ = 0;
    std::atomic<bool> guard_lost_ = false;
    std::atomic<bool> stop_requested_ = false;
    std::atomic<int> signal_ = 0;
    std::atomic<bool> ended_ = false;
    std::jthread thread_;
};

}  // namespace dewline

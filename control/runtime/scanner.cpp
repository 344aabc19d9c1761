#include "control/runtime/scanner.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include <fmt/core.h>

#include "control/rig/devices.hpp"
#include "control/utc.hpp"

namespace dewline {
namespace {

using namespace std::chrono_literals;
using Clock = Pacer::Clock;

/// An automatic run arms only once the interlocks have had a look at the sensors.
constexpr Seconds before_arming{1};
constexpr Seconds recorded_after_trip{30};
constexpr Seconds longest_wait_for_device{120};
constexpr auto longest_wait_for_read_back = 5s;
constexpr auto longest_wait_for_card = 50ms;
/// A simulation whose disk is in trouble goes on, but slowly enough for someone to act.
constexpr double speed_without_storage = 100;

bool makes_safe(const command::Any& command) {
    return std::holds_alternative<command::Stop>(command) ||
           std::holds_alternative<command::Disarm>(command) ||
           std::holds_alternative<command::Reset>(command);
}

std::vector<std::pair<Seconds, std::size_t>> schedule(const std::vector<TimedFault>& faults,
                                                      const Simulator* simulation) {
    std::vector<std::pair<Seconds, std::size_t>> due;
    if (simulation == nullptr) return due;
    due.reserve(faults.size());
    for (const TimedFault& fault : faults)
        due.emplace_back(fault.at, index_of(simulation->faults(), fault.name, "fault"));
    std::ranges::sort(due, std::greater{});
    return due;
}

}  // namespace

Scanner::Scanner(const Rig& rig, ScanSettings settings, ScanStore& store,
                 std::function<void(const Event&)> on_event)
    : rig_(&rig),
      settings_(std::move(settings)),
      store_(&store),
      on_event_(std::move(on_event)),
      simulation_(make_simulator(rig, settings_.seed)),
      faults_due_(schedule(settings_.faults, simulation_.get())),
      claims_(claim_devices(rig)),
      cycle_(std::make_unique<Cycle>(rig, make_devices(rig, simulation_.get()),
                                     static_cast<Journal&>(*this), store.start())),
      mailbox_(cycle_->snapshot()) {
    if (simulation_) truths_.resize(rig.results.size());
    answered_.reserve(2 * orders_.capacity());
    safe_report_ = cycle_->confirm_safe();
}

Scanner::~Scanner() {
    request_stop();
}

void Scanner::start() {
    thread_ = std::jthread([this] { work(); });
}

std::vector<Fault> Scanner::faults() const {
    return simulation_ ? simulation_->faults() : std::vector<Fault>{};
}

std::shared_ptr<const Ticket> Scanner::submit(Request request, std::string who) {
    const auto* command = std::get_if<command::Any>(&request);
    const bool stop = command != nullptr && std::holds_alternative<command::Stop>(*command);
    const std::scoped_lock lock(submitting_);
    if (orders_.size() >= orders_.capacity() / (stop ? 1 : 2)) return nullptr;
    auto ticket = std::make_shared<Ticket>();
    orders_.offer({std::move(request), std::move(who), ticket});
    return ticket;
}

void Scanner::event(Event event) {
    on_event_(event);
    store_->event(std::move(event));
}

void Scanner::plan(std::shared_ptr<const Plan> plan) {
    store_->plan(std::move(plan));
}

void Scanner::capture(std::shared_ptr<Capture> capture) {
    if (simulation_) capture->truth = simulation_->truth(capture->recording.scans());
    store_->capture(std::move(capture));
}

void Scanner::work() {
    try {
        scan_until_done();
    } catch (const std::exception& error) {
        failure_ = error.what();
        cycle_->insist();
        safe_report_ = cycle_->confirm_safe([this] { ++pulse_; });
    }
    for (const Answer& waiting : answered_) {
        if (waiting.confirm_by) waiting.ticket->outputs = safe_report_.worst;
        waiting.ticket->done = true;
    }
    // Closing can wait for an instrument, and must not be taken for a hung scan.
    ended_ = true;
    cycle_.reset();
    claims_.reset();
}

void Scanner::scan_until_done() {
    const Seconds start = store_->start().t;
    cycle_->report(
        {EventKind::run, "service",
         simulation_ ? fmt::format("started, simulated with seed {}", settings_.seed) : "started"});
    set_priority();
    Pacer pacer(start, rig_->period, Clock::now());
    const auto next_time = [&] {
        if (!rig_->on_virtual_time()) return take_real_time(pacer);
        return pacer.take_virtual(Clock::now(), store_->trouble().empty()
                                                    ? speed()
                                                    : std::min(speed(), speed_without_storage));
    };
    do {
        const Clock::time_point woke = Clock::now();
        const Seconds late = woke - pacer.due();
        const bool counted = paced_;
        take_orders();
        if (paced_ && !counted) pacer.forgive(woke);
        const Seconds t = next_time();
        for (; !faults_due_.empty() && faults_due_.back().first <= t - start + 1us;
             faults_due_.pop_back()) {
            change_fault({faults_due_.back().second}, "command line");
        }
        scan(t);
        if (counted) timing_.add(late, Clock::now() - woke, rig_->period);
        check_at_start(t - start);
        if (settings_.automatic && run_is_over()) request_stop();
        if (settings_.duration && t - start >= *settings_.duration) request_stop();
        if (!wait_for_card(pacer.due())) wait_until(pacer.due());
    } while (!stop_requested_);

    wind_up(std::max(next_time(), cycle_->snapshot().when.t + Seconds{1e-5}));
}

void Scanner::wind_up(Seconds t) {
    const RigState state = cycle_->snapshot().state;
    // The last scan puts the safe outputs on record.
    cycle_->shut_down();
    scan(t);
    safe_report_ = cycle_->confirm_safe([this] { ++pulse_; });
    if (const int signal = signal_; signal != 0) {
        cycle_->report(
            {EventKind::alarm, "service-ended",
             fmt::format("The service was ended by SIG{} while the rig was {}. {}",
                         sigabbrev_np(signal), rig_state_names[state], safe_report_.describe()),
             state == RigState::safe && safe_report_.good() ? Severity::warning
                                                            : Severity::critical,
             true});
    }
    const std::string otherwise =
        safe_report_.good() ? "ended. " : "ended, and could not reach every output. ";
    cycle_->report({EventKind::run, "service",
                    safe_report_.worst == Follow::confirmed ? "ended, with the outputs safe"
                                                            : otherwise + safe_report_.describe()});
}

/// A simulation that runs fast hardly sleeps, and at real-time priority would take a whole core.
void Scanner::set_priority() {
    const bool paced = !rig_->on_virtual_time() || speed() <= 1;
    if (std::exchange(paced_, paced) == paced) return;
    timing_.real_time = set_real_time(paced);
    if (!paced) return;
    timing_.locked_memory = timing_.locked_memory || lock_memory();
    std::vector<std::string> lacking;
    if (!timing_.real_time) lacking.emplace_back("real-time priority (ulimit -r 40)");
    if (!timing_.locked_memory) lacking.emplace_back("locked memory (ulimit -l unlimited)");
    if (!lacking.empty())
        cycle_->report(
            {EventKind::run, "timing",
             "not allowed " + join(lacking, " or ") + ", so a busy machine can delay scans"});
}

Seconds Scanner::take_real_time(Pacer& pacer) {
    const std::size_t waiting = cycle_->scans_waiting().value_or(0);
    const Clock::time_point now = Clock::now();
    const std::optional<Seconds> t = pacer.take_from_card(now, waiting);
    behind_ = t ? std::optional(pacer.time_at(now) - *t) : std::nullopt;
    return t ? *t : pacer.take_real(now);
}

/// False if no card times the scans. One that is late holds up the other devices only briefly.
bool Scanner::wait_for_card(Clock::time_point due) {
    const auto latest = std::max(due, Clock::now()) + longest_wait_for_card;
    for (;; std::this_thread::sleep_for(std::min<Seconds>(rig_->period / 4, 2ms))) {
        ++pulse_;
        const std::optional<std::size_t> waiting = cycle_->scans_waiting();
        if (waiting != 0 || stop_requested_ || Clock::now() > latest) return waiting.has_value();
    }
}

void Scanner::wait_until(Clock::time_point due) {
    while (!stop_requested_) {
        ++pulse_;
        const Clock::time_point now = Clock::now();
        // Virtual time stands still while the disk or a fit catches up, so the rig loses nothing by
        // waiting.
        const bool ahead =
            rig_->on_virtual_time() &&
            ((store_->congested() && store_->trouble().empty()) || cycle_->thinking());
        if (now >= due && !ahead) return;
        std::this_thread::sleep_until(ahead ? now + 1ms : std::min(due, now + 50ms));
    }
}

void Scanner::scan(Seconds t) {
    const std::string rescue = store_->take_rescue().value_or("");
    const Snapshot& snapshot = cycle_->scan(
        {t, utc_now()}, {store_->trouble(), guard_lost_, rescue, store_->disk_low(), behind_});
    for (std::size_t i = 0; i < truths_.size(); ++i) {
        const double truth = simulation_->truth_now(rig_->signals[rig_->results[i]].name);
        truths_[i] = std::isfinite(truth) ? Reading{truth, Status::good} : Reading{};
    }
    store_->scan(snapshot, truths_);
    mailbox_.put(snapshot);
    answer(snapshot);
}

/// Only after a scan, so that whoever hears that a command is done also sees its effect.
void Scanner::answer(const Snapshot& snapshot) {
    std::erase_if(answered_, [&](const Answer& each) {
        if (each.confirm_by) {
            const bool waiting =
                snapshot.safe_outputs == Follow::pending && snapshot.state != RigState::armed;
            if (waiting && Clock::now() < *each.confirm_by) return false;
            each.ticket->outputs =
                snapshot.state == RigState::armed ? Follow::pending : snapshot.safe_outputs;
        }
        each.ticket->done = true;
        return true;
    });
}

void Scanner::take_orders() {
    for (std::size_t count = orders_.size(); count > 0; --count, orders_.pop()) {
        Order& order = *orders_.oldest();
        std::optional<Clock::time_point> confirm_by;
        if (const auto* command = std::get_if<command::Any>(&order.request)) {
            order.ticket->refusal = cycle_->apply(*command, order.who);
            if (makes_safe(*command) && !order.ticket->refusal) {
                cycle_->insist();
                confirm_by = Clock::now() + longest_wait_for_read_back;
            }
        } else if (const auto* change = std::get_if<FaultChange>(&order.request)) {
            change_fault(*change, order.who);
        } else if (const auto* pace = std::get_if<SpeedChange>(&order.request)) {
            speed_ = pace->speed;
            set_priority();
        } else {
            cycle_->report(std::get<Event>(order.request));
        }
        answered_.push_back({std::move(order.ticket), confirm_by});
    }
}

void Scanner::change_fault(FaultChange change, const std::string& who) {
    if (change.active) simulation_->start_fault(change.fault);
    if (!change.active) simulation_->end_fault(change.fault);
    cycle_->report({EventKind::command, who,
                    fmt::format("{} the simulated fault {}", change.active ? "start" : "end",
                                simulation_->faults()[change.fault].name)});
}

void Scanner::check_at_start(Seconds running) {
    if (running + 1us < before_arming / 2 || !std::exchange(settings_.isothermal, false)) return;
    if (const Refusal refusal = cycle_->apply(command::Isothermal{}, "--isothermal"))
        cycle_->report({EventKind::run, "warning", "there is no isothermal check: " + *refusal});
    checked_in_scan_ = cycle_->snapshot().scan;
}

bool Scanner::run_is_over() {
    const Snapshot& now = cycle_->snapshot();
    const Seconds t = now.when.t;
    if (now.state == RigState::tripped) {
        launched_ = true;
        tripped_at_ = tripped_at_.value_or(t);
        safe_at_ = now.safe_outputs <= Follow::unreadable ? std::optional(safe_at_.value_or(t))
                                                          : std::nullopt;
        return safe_at_ ? t - *safe_at_ + 1us >= recorded_after_trip
                        : t - *tripped_at_ >= longest_wait_for_device;
    }
    tripped_at_ = safe_at_ = std::nullopt;
    if (launched_) {
        const bool gave_up = now.state == RigState::safe && !store_->trouble().empty();
        if (settings_.commission) return !now.commission.running();
        return now.sequence.activity == Activity::finished || now.sequence.gave_up || gave_up;
    }
    if (settings_.isothermal || now.scan == checked_in_scan_ ||
        now.sequence.activity == Activity::by_hand)
        return false;
    const bool pending = now.sequence.plan && now.sequence.plan->count(RowState::pending) > 0;
    if (!pending && !settings_.commission) return true;
    if (t - store_->start().t + 1us < before_arming) return false;
    launched_ = true;
    const command::Any begin =
        settings_.commission ? command::Any{command::Commission{}} : command::Start{};
    Refusal refusal = cycle_->apply(command::Arm{}, "--auto");
    if (!refusal) refusal = cycle_->apply(begin, "--auto");
    if (refusal) cycle_->report({EventKind::run, "warning", "it cannot start: " + *refusal});
    return refusal.has_value();
}

}  // namespace dewline

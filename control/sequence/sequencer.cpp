#include "control/sequence/sequencer.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "reduction/statistics/sample.hpp"

namespace dewline {

Sequencer::Sequencer(const Rig& rig, SignalTable& table, Loops& loops, Supervisor& supervisor,
                     Journal& journal, Report report)
    : rig_(&rig),
      table_(&table),
      loops_(&loops),
      supervisor_(&supervisor),
      journal_(&journal),
      report_(std::move(report)),
      steadiness_(rig),
      recording_(rig) {}

bool Sequencer::running() const {
    return status_.activity == Activity::settling || status_.activity == Activity::recording ||
           status_.activity == Activity::held;
}

void Sequencer::update(Moment when, Seconds dt, bool can_store) {
    steadiness_.update(*table_, dt);
    if (running() && supervisor_->state() != RigState::armed) {
        suspend(
            fmt::format("paused, because the rig is {}", rig_state_names[supervisor_->state()]));
    }
    if (status_.activity == Activity::by_hand) follow_hand(when);
    if (running() && !can_store) hold(dt);
    if (running() && can_store) follow_row(when, dt);

    const bool recording =
        status_.activity == Activity::recording || status_.activity == Activity::by_hand;
    status_.recorded = recording ? recording_.progress() : 0;
    estimate_remaining();
}

void Sequencer::hold(Seconds dt) {
    if (std::exchange(status_.activity, Activity::held) != Activity::held) {
        held_for_ = {};
        report_({EventKind::row, "matrix", "held until the database can be written"});
    }
    held_for_ += dt;
    if (held_for_ < rig_->steady.timeout) return;
    suspend("paused and made safe, because the database could not be written");
    supervisor_->disarm();
}

void Sequencer::follow_row(Moment when, Seconds dt) {
    if (status_.activity == Activity::held) disturb();
    status_.in_row += dt;
    if (!steadiness_.status().steady) {
        status_.activity = Activity::settling;
    } else if (status_.activity == Activity::settling) {
        status_.activity = Activity::recording;
        recording_.clear();
    } else {
        recording_.add(table_->readings(), when);
        if (!recording_.complete()) return;
        if (recording_on_target()) {
            hand_over(status_.row, true);
            time_in_rows_ += status_.in_row;
            ++rows_timed_;
            end_row(RowState::recorded, "");
            return;
        }
        status_.activity = Activity::settling;
    }
    if (status_.activity != Activity::settling || status_.in_row < rig_->steady.timeout) return;

    const std::string cause = waiting_for(*rig_, steadiness_.status());
    const std::string reason =
        fmt::format("not steady after {}: {}", format_duration(status_.in_row.count()),
                    cause.empty() ? "the recording's mean missed a target" : cause);
    const std::size_t alarm = alarm_index(*rig_, SystemAlarm::row_failed);
    supervisor_->raise(alarm, fmt::format("row {} was {}", status_.row.value_or(0) + 1, reason),
                       when.t);
    supervisor_->alarms().clear(alarm);
    end_row(RowState::timed_out, reason);
}

/// The window holds older scans too, so the point's own means are checked as well.
bool Sequencer::recording_on_target() const {
    return std::ranges::none_of(rig_->steady.criteria, [&](const CriterionSpec& criterion) {
        return criterion.signal < rig_->recorded &&
               offset_gate(criterion, *table_, mean(recording_.series(criterion.signal)))
                   .exceeded();
    });
}

void Sequencer::follow_hand(Moment when) {
    hand_steady_ = hand_steady_ && steadiness_.status().steady;
    recording_.add(table_->readings(), when);
    if (!recording_.complete()) return;
    hand_over(std::nullopt, hand_steady_);
    forget_typed_values();
    status_.activity = after_hand_;
}

void Sequencer::hand_over(std::optional<std::size_t> row, bool steady) {
    journal_->capture(std::make_shared<Capture>(Capture{recording_, row, steady}));
}

void Sequencer::mark(std::size_t row, RowState state, const std::string& reason) {
    auto plan = std::make_shared<Plan>(*status_.plan);
    plan->rows[row] = {state, reason};
    pending_ = plan->count(RowState::pending);
    status_.plan = plan;
    journal_->plan(plan);
}

void Sequencer::end_row(RowState state, const std::string& reason) {
    const std::size_t row = status_.row.value_or(0);
    mark(row, state, reason);
    if (state != RowState::recorded)
        report_({EventKind::row, fmt::format("row {}", row + 1), reason});
    status_.row.reset();
    next_row();
}

void Sequencer::forget_typed_values() {
    for (const TypedChannel& channel : rig_->typed) {
        if (channel.for_one_row) table_->set(channel.signal, Reading{});
    }
}

void Sequencer::next_row() {
    forget_typed_values();
    const std::optional<std::size_t> next = status_.plan->next_pending();
    status_.in_row = {};
    if (!next) {
        status_.activity = Activity::finished;
        report_({EventKind::row, "matrix",
                 fmt::format("finished, with {} of {} rows recorded",
                             status_.plan->count(RowState::recorded), status_.plan->rows.size())});
        supervisor_->disarm();
        return;
    }
    const std::size_t row = *next;
    const Matrix& matrix = *status_.plan->matrix;
    for (std::size_t column = 0; column < matrix.loops.size(); ++column) {
        loops_->set_setpoint(matrix.loops[column], matrix.rows[row].targets[column]);
    }
    report_({EventKind::row, fmt::format("row {}", row + 1),
             "started: " + describe_row(*rig_, matrix, row)});
    status_.row = row;
    status_.activity = Activity::settling;
    steadiness_.restart();
    mark(row, RowState::running, "");
}

void Sequencer::suspend(const std::string& why) {
    if (status_.row) mark(*status_.row, RowState::pending, "");
    status_.row.reset();
    status_.activity = Activity::paused;
    report_({EventKind::row, "matrix", why});
}

void Sequencer::disturb() {
    steadiness_.restart();
    if (running()) status_.activity = Activity::settling;
}

void Sequencer::estimate_remaining() {
    // Until rows have been timed, a typical one is taken to last twice the least that it can.
    const Seconds guess = 2 * (rig_->steady.window + rig_->steady.recording);
    constexpr double weight_of_guess = 2;
    const Seconds typical = (time_in_rows_ + weight_of_guess * guess) /
                            (static_cast<double>(rows_timed_) + weight_of_guess);
    const Seconds of_recording = rig_->steady.recording * (1 - status_.recorded);
    const bool recording = status_.activity == Activity::recording;
    const Seconds this_row =
        recording ? of_recording : std::max(typical - status_.in_row, of_recording);
    status_.remaining =
        static_cast<double>(pending_) * typical + (status_.row ? this_row : Seconds{});
}

Refusal Sequencer::load(std::shared_ptr<const Plan> plan) {
    if (running() || status_.activity == Activity::by_hand)
        return "pause the matrix before changing it";
    pending_ = plan->count(RowState::pending);
    status_ = {.plan = std::move(plan)};
    journal_->plan(status_.plan);
    return {};
}

Refusal Sequencer::start() {
    if (!status_.plan) return "there is no matrix";
    if (running()) return "the matrix is running already";
    if (status_.activity == Activity::by_hand) return "a point is being recorded by hand";
    if (supervisor_->state() != RigState::armed) return "arm the rig first";
    if (pending_ == 0) return "no row is pending";
    loops_->engage();
    next_row();
    return {};
}

Refusal Sequencer::pause() {
    if (!running()) return "the matrix is not running";
    suspend("paused");
    return {};
}

Refusal Sequencer::skip() {
    if (!running()) return "the matrix is not running";
    end_row(RowState::skipped, "skipped by the operator");
    return {};
}

Refusal Sequencer::repeat(std::size_t row) {
    if (!status_.plan || row >= status_.plan->rows.size()) return "there is no such row";
    const RowStatus& present = status_.plan->rows[row];
    if (present.state == RowState::unreachable) return "the rig cannot reach it: " + present.reason;
    if (present.state == RowState::running) return "that row is running";
    mark(row, RowState::pending, "");
    if (status_.activity == Activity::finished) status_.activity = Activity::paused;
    return {};
}

Refusal Sequencer::record_by_hand() {
    if (running()) return "pause the matrix first";
    if (status_.activity == Activity::by_hand) return "a point is being recorded already";
    if (steadiness_.status().bad_input) return waiting_for(*rig_, steadiness_.status());
    after_hand_ = std::exchange(status_.activity, Activity::by_hand);
    hand_steady_ = true;
    recording_.clear();
    return {};
}

}  // namespace dewline

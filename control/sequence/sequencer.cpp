#include "control/sequence/sequencer.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "reduction/statistics/sample.hpp"

namespace dewline {

namespace {

constexpr std::size_t most_failures_alike = 3;

}  // namespace

Sequencer::Sequencer(const Rig& rig, SignalTable& table, std::span<const Reading> sensors,
                     Loops& loops, Supervisor& supervisor, Journal& journal, Report report)
    : rig_(&rig),
      table_(&table),
      loops_(&loops),
      supervisor_(&supervisor),
      journal_(&journal),
      report_(std::move(report)),
      steadiness_(rig),
      recording_(rig),
      circumstances_(rig, table, sensors, supervisor.alarms()),
      doctor_(rig, table, loops) {}

bool Sequencer::running() const {
    return status_.activity == Activity::settling || status_.activity == Activity::recording ||
           status_.activity == Activity::held;
}

void Sequencer::update(Moment when, Seconds dt, bool can_store) {
    circumstances_.update();
    // A value that is typed in late has to stand a whole window too.
    if (status_.activity == Activity::recording && circumstances_.retyped()) disturb();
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

void Sequencer::start_recording(Activity activity) {
    status_.activity = activity;
    recording_.clear();
    circumstances_.restart();
}

void Sequencer::follow_row(Moment when, Seconds dt) {
    if (status_.activity == Activity::held) disturb();
    status_.in_row += dt;
    if (status_.activity != Activity::recording) diagnose();
    if (!steadiness_.status().steady) {
        status_.activity = Activity::settling;
    } else if (status_.activity == Activity::settling) {
        start_recording(Activity::recording);
    } else {
        recording_.add(table_->readings(), when);
        if (!recording_.complete()) return;
        if (recording_on_target()) {
            hand_over(status_.row, true);
            refine_model();
            time_in_rows_ += status_.in_row;

            expected_of_timed_ += expected(status_.row.value_or(0));
            failed_alike_ = 0;
            end_row(RowState::recorded, "");
            return;
        }
        status_.activity = Activity::settling;
    }
    if (status_.activity == Activity::settling && status_.in_row >= rig_->steady.timeout)
        fail_row();
}

void Sequencer::diagnose() {
    const std::optional<Diagnosis> found = doctor_.update();
    if (!found) return;
    diagnosed_ = found->signal;
    status_.diagnosis = std::make_shared<const std::string>(found->message);
    report_({EventKind::row, "diagnosis",
             fmt::format("row {}: {}", status_.row.value_or(0) + 1, found->message)});
}

void Sequencer::fail_row() {
    const std::size_t row = status_.row.value_or(0);
    std::string cause = waiting_for(*rig_, steadiness_.status());
    if (cause.empty()) cause = "the recording's mean missed a target";
    const std::string by =
        diagnosed_ ? rig_->signals[*diagnosed_].name : cause.substr(0, cause.find(' '));
    failed_alike_ = std::exchange(failed_by_, by) == by ? failed_alike_ + 1 : 1;
    const std::string reason =
        fmt::format("not steady after {}: {}{}", format_duration(status_.in_row.count()), cause,
                    status_.diagnosis ? "; " + *status_.diagnosis : "");
    supervisor_->alarm_once(SystemAlarm::row_failed, fmt::format("row {} was {}", row + 1, reason));
    if (failed_alike_ < most_failures_alike || pending_ == 0)
        return end_row(RowState::timed_out, reason);

    mark(row, RowState::timed_out, reason);
    status_.row.reset();
    status_.gave_up = true;
    const std::string why =
        fmt::format("{} rows in a row failed alike. The last was {}", most_failures_alike, reason);
    suspend("paused and made safe, because " + why);
    supervisor_->alarm_once(SystemAlarm::gave_up, why);
    supervisor_->disarm();
}

/// The window holds older scans too, so the point's own means are checked as well.
bool Sequencer::recording_on_target() const {
    return std::ranges::none_of(rig_->steady.criteria, [&](const CriterionSpec& criterion) {
        return criterion.signal < rig_->recorded &&
               offset_gate(criterion, *table_, mean(recording_.series(criterion.signal)))
                   .exceeded();
    });
}

void Sequencer::refine_model() {
    Predictive* control = loops_->predictive();
    if (control == nullptr) return;
    std::vector<double> outputs;
    std::vector<double> signals;
    for (const PlantModel::Actuator& actuator : control->model().actuators)
        outputs.push_back(mean(recording_.series(rig_->loops[actuator.loop].output)));
    for (const PlantModel::Watched& signal : control->model().signals)
        signals.push_back(mean(recording_.series(signal.id)));
    if (std::ranges::none_of(rig_->loops, [&](const LoopSpec& loop) {
            return std::isnan(signals[control->model().place_of(loop.measure)]);
        }))
        control->refine(outputs, signals);
}

void Sequencer::follow_hand(Moment when) {
    hand_steady_ = hand_steady_ && steadiness_.status().steady;
    recording_.add(table_->readings(), when);
    if (!recording_.complete()) return;
    hand_over(std::nullopt, hand_steady_);
    if (!std::exchange(isothermal_, false)) forget_typed_values();
    status_.activity = after_hand_;
}

void Sequencer::hand_over(std::optional<std::size_t> row, bool steady) {
    journal_->capture(
        std::make_shared<Capture>(Capture{.recording = recording_,
                                          .row = row,
                                          .steady = steady,
                                          .doubts = circumstances_.doubts(),
                                          .reference = row && row == status_.plan->reference,
                                          .isothermal = isothermal_}));
}

void Sequencer::mark(std::size_t row, RowState state, const std::string& reason) {
    auto plan = std::make_shared<Plan>(*status_.plan);
    plan->rows[row] = {state, reason};
    take_plan(std::move(plan));
}

/// Without a model, a row is taken to last twice the least that it can.
Seconds Sequencer::expected(std::size_t row) const {
    const std::vector<Seconds>& foreseen = status_.plan->expected;
    return row < foreseen.size() ? foreseen[row]
                                 : 2 * (rig_->steady.window + rig_->steady.recording);
}

void Sequencer::take_plan(std::shared_ptr<const Plan> plan) {
    status_.plan = std::move(plan);
    pending_ = status_.plan->count(RowState::pending);
    expected_of_pending_ = {};
    for (std::size_t row = 0; row < status_.plan->rows.size(); ++row) {
        if (status_.plan->rows[row].state == RowState::pending)
            expected_of_pending_ += expected(row);
    }
    if (status_.plan->reference)
        expected_of_pending_ *= 1 + 1 / static_cast<double>(status_.plan->reference_every);
    journal_->plan(status_.plan);
}

void Sequencer::end_row(RowState state, const std::string& reason) {
    const std::size_t row = status_.row.value_or(0);
    mark(row, state, reason);
    if (row == status_.plan->reference)
        since_reference_ = 0;
    else if (since_reference_ && state == RowState::recorded)
        ++*since_reference_;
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

std::optional<std::size_t> Sequencer::choose_row() const {
    const Plan& plan = *status_.plan;
    const std::optional<std::size_t> next = plan.next_pending();
    const bool due = !since_reference_ || *since_reference_ >= (next ? plan.reference_every : 1);
    return plan.reference && due ? plan.reference : next;
}

void Sequencer::next_row() {
    forget_typed_values();
    const std::optional<std::size_t> next = choose_row();
    status_.in_row = {};
    status_.diagnosis.reset();
    diagnosed_.reset();
    doctor_.restart();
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
    if (loops_->retry_predictive())
        report_({EventKind::row, "diagnosis", "the loops try predictive control again"});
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
    // What was expected is corrected by the rows so far. It weighs as much as two of them.
    const Seconds weight = 4 * (rig_->steady.window + rig_->steady.recording);
    const double slower = (time_in_rows_ + weight) / (expected_of_timed_ + weight);
    const Seconds typical = status_.row ? slower * expected(*status_.row) : Seconds{};
    const Seconds of_recording = rig_->steady.recording * (1 - status_.recorded);
    const bool recording = status_.activity == Activity::recording;
    const Seconds this_row =
        recording ? of_recording : std::max(typical - status_.in_row, of_recording);
    status_.remaining = slower * expected_of_pending_ + (status_.row ? this_row : Seconds{});
}

Refusal Sequencer::load(std::shared_ptr<const Plan> plan) {
    if (running() || status_.activity == Activity::by_hand)
        return "pause the matrix before changing it";
    status_ = {};
    since_reference_.reset();
    take_plan(std::move(plan));
    return {};
}

Refusal Sequencer::start() {
    if (!status_.plan) return "there is no matrix";
    if (running()) return "the matrix is running already";
    if (status_.activity == Activity::by_hand) return "a point is being recorded by hand";
    if (supervisor_->state() != RigState::armed) return "arm the rig first";
    if (pending_ == 0) return "no row is pending";
    loops_->engage();
    status_.gave_up = false;
    failed_alike_ = 0;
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
    after_hand_ = status_.activity;
    hand_steady_ = true;
    start_recording(Activity::by_hand);
    return {};
}

Refusal Sequencer::check_isothermal() {
    if (running()) return "pause the matrix first";
    if (status_.activity == Activity::by_hand) return "a point is being recorded already";
    if (rig_->isothermal.empty())
        return "the rig has no two thermometers with uncertainties to hold against each other";
    after_hand_ = status_.activity;
    isothermal_ = true;
    start_recording(Activity::by_hand);
    return {};
}

}  // namespace dewline

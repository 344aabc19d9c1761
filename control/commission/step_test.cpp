#include "control/commission/step_test.hpp"

#include <algorithm>
#include <cmath>

namespace dewline {
namespace {

/// Shares of an output's range.
constexpr double first_step = 0.02;
constexpr double largest_step = 0.25;
constexpr double pulse_over_step = 5;
/// A test turns back when a signal has only this share left of its way to a limit.
constexpr double margin = 0.4;
constexpr std::size_t most_rows = 1200;

/// An output may reach the other loops as slowly as the earlier ones did, however soon its own
/// answers.
double slowest_so_far(const Rig& rig, const PlantModel& model) {
    double slowest = 0;
    for (const PlantModel::Path& path : model.paths) {
        const bool held =
            std::ranges::count(rig.loops, model.signals[path.to].id, &LoopSpec::measure) > 0;
        if (held && path.explained > 0.95)
            slowest = std::max(slowest, 2 * path.dead_time + path.lag / 2);
    }
    return slowest;
}

}  // namespace

double wanted_move(const Rig& rig, const PlantModel& model, std::size_t loop, double level) {
    const PlantModel::Watched& signal = model.signals[model.place_of(rig.loops[loop].measure)];
    const double span = rig.loops[loop].setpoint_range.span();
    return std::max(
        std::min(std::max(25 * signal.noise, 12 * tolerance_of(rig, signal, level)), 0.12 * span),
        std::max(6 * signal.noise, 0.02 * span));
}

StepTest::StepTest(const Rig& rig, const PlantModel& model, std::size_t actuator,
                   const InterlockLimits& limits, std::span<const double> outputs,
                   std::span<const double> signals, double step)
    : rig_(&rig),
      model_(&model),
      limits_(&limits),
      record_(outputs.size(), signals.size(), step, most_rows),
      held_(model.place_of(rig.loops[model.actuators[actuator].outermost].measure)),
      range_(rig.loops[model.actuators[actuator].loop].pid.limits),
      rest_(outputs[actuator]),
      at_rest_(signals.begin(), signals.end()),
      window_(std::max({rig.steady.window.count(), 20 * step, slowest_so_far(rig, model)})),
      wanted_(wanted_move(rig, model, model.actuators[actuator].outermost, signals[held_])),
      side_(range_.high - rest_ >= largest_step * range_.span() ? 1 : -1),
      size_(first_step * range_.span()),
      patience_(window_) {}

void StepTest::go_beyond(const StepTest& earlier, bool larger) {
    patience_ = window_ = 3 * earlier.window_;
    size_ = std::min((larger && !earlier.neared_ ? 3 : 1) * earlier.size_,
                     largest_step * range_.span());
}

void StepTest::begin(Stage stage, double offset) {
    stage_ = stage;
    since_ = grown_at_ = record_.length();
    offset_ = side_ * offset;
}

double StepTest::change(std::size_t signal) const {
    const double now = record_.length();
    return record_.mean_of(signal, now - std::max(elapsed() / 6, 3 * record_.step()), now) -
           record_.mean_of(signal, since_ - window_ / 8, since_);
}

bool StepTest::settled() const {
    const double now = record_.length();
    const double length = now - grown_at_;
    for (std::size_t i = 0; i < at_rest_.size(); ++i) {
        // After so long, what still moves the others is more likely drift.
        if (i != held_ && length > 8 * window_) continue;
        const double lately = record_.mean_of(i, now - length / 6, now) -
                              record_.mean_of(i, now - length / 2, now - length / 3);
        const double tolerance = tolerance_of(*rig_, model_->signals[i], at_rest_[i]);
        if (std::abs(lately) >
            0.12 * std::abs(change(i)) + 0.7 * tolerance + model_->signals[i].noise)
            return false;
    }
    return true;
}

/// `answers` is how many times the wanted move the stage should bring.
bool StepTest::held_long_enough(double answers) const {
    if (elapsed() < std::max(0.7 * window_, 2 * onset_.value_or(0)) &&
        std::abs(change(held_)) < 4 * answers * wanted_)
        return false;
    return settled() || std::abs(change(held_)) > 2 * answers * wanted_ || elapsed() > 1.3 * hold_;
}

std::optional<std::size_t> StepTest::near_a_limit(std::span<const double> signals) const {
    for (std::size_t i = 0; i < signals.size(); ++i) {
        const Interval limit = limits_->of(i);
        // Where it is heading counts too, since turning back takes time.
        const double now = record_.length();
        const double heading = 2 * record_.mean_of(i, now - window_ / 16, now) -
                               record_.mean_of(i, now - window_ / 4, now - 3 * window_ / 16);
        for (const double end : {limit.low, limit.high}) {
            const double left = (end - signals[i]) / (end - at_rest_[i]);
            if (left < margin ||
                (left < 0.75 && (end - heading) / (end - at_rest_[i]) < margin / 2))
                return i;
        }
    }
    return std::nullopt;
}

void StepTest::follow_probe() {
    const PlantModel::Watched& held = model_->signals[held_];
    const double moved = std::abs(change(held_));
    const double longest =
        std::max({4 * window_, rig_->steady.timeout.count() / 4, 10 * onset_.value_or(0)});
    const double waited = record_.length() - grown_at_;
    if (!onset_ && moved > std::max(4 * held.noise, wanted_ / 8)) onset_ = waited;
    if (!onset_) {
        const bool can_grow = size_ < largest_step * range_.span();
        if (waited < (can_grow ? patience_ : longest)) return;
        if (!can_grow) return begin(Stage::home, 0);
        size_ = std::min(3 * size_, largest_step * range_.span());
        offset_ = side_ * size_;
        grown_at_ = record_.length();
        patience_ *= 1.5;
        return;
    }
    const bool over = moved > 1.5 * wanted_ ? waited > window_ / 4
                                            : waited > std::max(window_, 2 * *onset_) && settled();
    if (!over && waited < longest) return;
    hold_ = std::max(waited, window_);
    scale_after_probe();
    begin(Stage::opposite, -size_);
}

void StepTest::scale_after_probe() {
    double factor = 4;
    for (const PlantModel::Actuator& each : model_->actuators) {
        const std::size_t i = model_->place_of(rig_->loops[each.outermost].measure);
        const double allowed =
            i == held_ ? wanted_ : 2 * wanted_move(*rig_, *model_, each.outermost, at_rest_[i]);
        // The others may be drifting, so they do not make it smaller than it began.
        const double least = i == held_ ? 0 : first_step * range_.span() / size_;
        factor = std::fmin(factor, std::max(allowed / std::abs(change(i)), least));
    }
    size_ = std::min(size_ * std::max(factor, 0.2), largest_step * range_.span());

    double risen = since_;
    const double before = record_.mean_of(held_, since_ - window_ / 8, since_);
    while (risen < record_.length() &&
           (record_.mean_of(held_, risen, risen + record_.step()) - before) / change(held_) < 0.63)
        risen += record_.step();
    pulse_ = std::min((risen - grown_at_) / 3, hold_ / 8);
}

void StepTest::follow_pulses() {
    if (elapsed() < (stage_ == Stage::pulse_down ? 2 : 1) * pulse_) return;
    if (stage_ == Stage::pulse_up) return begin(Stage::pulse_down, -pulse_over_step * size_);
    if (stage_ == Stage::pulse_down) return begin(Stage::pulse_back, pulse_over_step * size_);
    begin(Stage::home, 0);
}

std::optional<double> StepTest::next(std::span<const double> outputs,
                                     std::span<const double> signals, bool flagged) {
    record_.add(outputs, signals);
    const std::optional<std::size_t> near = near_a_limit(signals);
    const bool alarming = (near || flagged) && stage_ != Stage::lead_in && stage_ != Stage::home;
    if (alarming && !was_near_) {
        neared_ = near ? near : neared_;
        size_ /= 2;
        hold_ = std::max({hold_, elapsed(), window_});
        stage_ == Stage::probe ? begin(Stage::opposite, -size_) : begin(Stage::home, 0);
    }
    was_near_ = alarming;

    switch (stage_) {
        case Stage::lead_in:
            if (elapsed() >= window_ / 5) begin(Stage::probe, size_);
            break;
        case Stage::probe: follow_probe(); break;
        case Stage::opposite:
            // An output that answers at once needs no pulses, and they would move the rig too far.
            if (held_long_enough(2))
                pulse_ < 3 * record_.step() || neared_
                    ? begin(Stage::again, size_)
                    : begin(Stage::pulse_up, pulse_over_step * size_);
            break;
        case Stage::again:
            if (held_long_enough(2)) begin(Stage::home, 0);
            break;
        case Stage::home:
            if (held_long_enough(10)) return std::nullopt;
            break;
        default: follow_pulses();
    }
    return std::clamp(rest_ + offset_, range_.low, range_.high);
}

}  // namespace dewline

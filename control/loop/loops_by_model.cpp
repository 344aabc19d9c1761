// The part of Loops that goes by a learnt model.
#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "control/loop/loops.hpp"

namespace dewline {

namespace {

/// An oscillation that outlasts so many does not come from the loop's gain.
constexpr std::size_t most_calmings = 5;
/// After so many, the model is taken to be wrong everywhere.
constexpr std::size_t most_fallbacks = 4;

}  // namespace

void Loops::adopt(std::shared_ptr<const PlantModel> model) {
    for (std::size_t i = 0; i < loops_.size(); ++i) {
        for (const auto formula : {&Loop::feed_forward, &Loop::schedule, &Loop::lead, &Loop::fade})
            (loops_[i].*formula).reset();
        loops_[i].easing = false;
        if (predictive_ && loops_[i].calmed > 0) continue;
        set_gains(i, model->gains[i]);
    }
    const auto same = [](const PlantModel::Path& a, const PlantModel::Path& b) {
        return a.lag == b.lag && a.gain == b.gain;
    };
    auto next = std::make_unique<Predictive>(*rig_, std::move(model), *table_);
    if (predictive_ && std::ranges::equal(predictive_->model().paths, next->model().paths, same))
        next->take_over(*predictive_);
    predictive_ = std::move(next);
}

void Loops::set_strategy(Strategy strategy) {
    strategy_ = strategy;
    fell_back_ = false;
    for (std::size_t i = 0; i < loops_.size(); ++i) {
        if (statuses_[i].mode == LoopMode::automatic) take_over(i);
    }
}

void Loops::fall_back() {
    set_strategy(Strategy::pid);
    fell_back_ = ++fallbacks_ < most_fallbacks;
}

bool Loops::retry_predictive() {
    if (!fell_back_) return false;
    set_strategy(Strategy::predictive);
    return true;
}

std::size_t Loops::actuator_of(std::size_t index) const {
    while (rig_->loops[index].drives == LoopSpec::Drives::loop) index = rig_->loops[index].driven;
    const std::vector<PlantModel::Actuator>& actuators = predictive_->model().actuators;
    return static_cast<std::size_t>(
        std::ranges::find(actuators, index, &PlantModel::Actuator::loop) - actuators.begin());
}

double Loops::ceiling(std::size_t loop) const {
    const std::optional<Expression>& formula = loops_[loop].ceiling;
    return std::fmin(formula ? formula->evaluate().value : unknown,
                     rig_->loops[loop].pid.limits.high);
}

void Loops::consult_model() {
    for (std::size_t j = 0; j < predictive_->legs.size(); ++j) {
        const std::size_t own = predictive_->model().actuators[j].loop;
        std::size_t holds = own;
        for (std::optional<std::size_t> outer = rig_->loops[own].outer;
             outer && statuses_[*outer].mode == LoopMode::automatic;
             outer = rig_->loops[holds].outer)
            holds = *outer;
        const LoopState state = statuses_[own].state;
        const std::optional<Expression>& floor = loops_[holds].setpoint_floor;
        predictive_->legs[j] = {
            .free = strategy_ == Strategy::predictive &&
                    statuses_[own].mode == LoopMode::automatic &&
                    (state == LoopState::running || state == LoopState::limited),
            .holds = holds,
            .floor = floor
                         ? std::min(floor->evaluate().value, rig_->loops[holds].setpoint_range.high)
                         : unknown,
            .ceiling = ceiling(own),
            .cold = loops_[own].pid.output() == safe_output(rig_->loops[own])};
    }
    predictive_->update();
}

/// A cascade is flattened: its inner loop's setpoint only follows what that loop measures.
LoopState Loops::steer(std::size_t index, const PidInput& input, Seconds dt) {
    const LoopSpec& loop = rig_->loops[index];
    const PidSettings& settings = loop.pid;
    Pid& pid = loops_[index].pid;
    if (loop.drives == LoopSpec::Drives::loop) {
        const double inner = (*table_)[rig_->loops[loop.driven].measure].value;
        if (!std::isnan(inner))
            pid.track(std::clamp(inner, settings.limits.low, settings.limits.high));
        return statuses_[loop.driven].state == LoopState::limited ? LoopState::limited
                                                                  : LoopState::running;
    }
    const double stride = settings.rate_limit * dt.count();
    const double top = std::clamp(input.ceiling, settings.limits.low, settings.limits.high);
    const double wanted = std::clamp(predictive_->output(actuator_of(index)), pid.output() - stride,
                                     pid.output() + stride);
    pid.track(std::clamp(wanted, settings.limits.low, top));
    const double near = 2e-3 * settings.limits.span();
    return wanted > top - near || wanted < settings.limits.low + near ? LoopState::limited
                                                                      : LoopState::running;
}

std::string Loops::calm(std::size_t loop) {
    if (strategy() == Strategy::predictive) {
        if (predictive_->calm()) return "the predictive control was made gentler";
        fall_back();
        return "the loops fell back on plain PID";
    }
    if (loops_[loop].calmed == most_calmings) return {};
    // A feed-forward or a lead that follows a measurement is feedback too, and no gain reaches it.
    if (++loops_[loop].calmed > 1 && (loops_[loop].feed_forward || loops_[loop].lead)) {
        for (const auto formula : {&Loop::feed_forward, &Loop::lead, &Loop::fade})
            (loops_[loop].*formula).reset();
        loops_[loop].pid.track(loops_[loop].pid.output());
        return "its feed-forward and lead were switched off";
    }
    PidGains gains = statuses_[loop].gains;
    gains.gain /= 2;
    gains.integral_time *= 1.5;
    set_gains(loop, gains);
    return fmt::format("its gain was halved, to {:.3g} in SI", gains.gain);
}

}  // namespace dewline

#include "control/model/predictive.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dewline {
namespace {

using Path = PlantModel::Path;

/// In tolerances: a deadline is put off above the one, and brought forward below the other.
constexpr Interval settled{1.4, 2};

Seconds step_of(const Rig& rig, const PlantModel& model) {
    Seconds quickest = pace_of(rig, model) * 10;
    for (std::size_t j = 0; j < model.actuators.size(); ++j)
        quickest = std::min(quickest, Seconds{own_slowness(rig, model, j)});
    return std::max(rig.steady.window / Predictive::steps_in_pace,
                    std::min(pace_of(rig, model) / Predictive::steps_in_pace, quickest / 10));
}

std::size_t tail_of(const Rig& rig, const PlantModel& model, double dt) {
    const double longest_delay =
        model.paths.empty() ? 0 : std::ranges::max(model.paths, {}, &Path::dead_time).dead_time;
    return static_cast<std::size_t>((1.65 * pace_of(rig, model).count() + longest_delay) / dt);
}

/// By one part in so many.
std::size_t put_off(std::size_t deadline, std::size_t parts) {
    return deadline + (deadline + 8) / parts + (parts > 1 ? 1 : 0);
}

}  // namespace

Predictive::Predictive(const Rig& rig, std::shared_ptr<const PlantModel> model, SignalTable& table)
    : legs(model->actuators.size()),
      rig_(&rig),
      model_(std::move(model)),
      table_(&table),
      means_(rig, *model_, rig.scans_in(step_of(rig, *model_))),
      dt_(static_cast<double>(means_.scans()) * rig.period.count()),
      estimator_(rig, *model_, dt_),
      map_(rig, *model_),
      limits_(rig, *model_, table),
      planner_(*model_, dt_, tail_of(rig, *model_, dt_)),
      targets_(legs.size()),
      aimed_at_(legs.size(), unknown),
      origins_(legs.size()),
      commands_(legs.size()),
      warming_(legs.size()),
      known_(model_->signals.size()),
      start_(known_.size()),
      plans_a_step_(static_cast<std::size_t>(std::clamp(rig.period / Seconds{0.01}, 1.0, 10.0))) {
    for (std::size_t j = 0; j < legs.size(); ++j)
        targets_[j] = model_->stations.front().signals[map_.held(j)];
    anchor_ = map_.at(targets_);
    for (std::size_t p = 0; p < model_->paths.size(); ++p) {
        const Path& path = model_->paths[p];
        if (is_prompt(rig, *model_, path) &&
            std::ranges::count(model_->paths, path.to, &Path::to) == 1)
            prompt_paths_.push_back(p);
    }
    for (std::size_t i = 0; i < known_.size(); ++i) {
        const auto [least, most] = std::ranges::minmax_element(
            model_->stations, {}, [&](const PlantModel::Station& each) { return each.signals[i]; });
        known_[i] = {least->signals[i], most->signals[i]};
    }
}

void Predictive::take_over(const Predictive& other) {
    estimator_.continue_from(other.estimator_);
    legs = other.legs;
    commands_ = other.commands_;
    calmness_ = other.calmness_;
    strange_ = other.strange_;
}

void Predictive::refine(std::span<double> outputs, std::span<const double> signals) {
    look_behind_lags(outputs);
    map_.refine(outputs, signals);
}

void Predictive::look_behind_lags(std::span<double> outputs) const {
    for (std::size_t j = 0; j < outputs.size(); ++j)
        if (const double holding = estimator_.holding(j); !std::isnan(holding))
            outputs[j] = holding;
}

bool Predictive::calm() {
    const bool trusted = calmness_ <= 4;
    calmness_ = trusted ? 2 * calmness_ : 2;
    return trusted;
}

double Predictive::schedule(std::size_t actuator) const {
    const Path* own = model_->main_path(actuator, map_.held(actuator));
    return own != nullptr
               ? std::clamp(own->gain /
                                anchor_.gains[static_cast<std::size_t>(own - model_->paths.data())],
                            0.05, 5.0)
               : 1;
}

/// True if they are new. A signal that is not being held stays as it is.
bool Predictive::find_targets() {
    bool changed = false;
    for (std::size_t j = 0; j < legs.size(); ++j) {
        const std::size_t outermost = model_->actuators[j].outermost;
        const double aim =
            (*table_)[rig_->loops[legs[j].free ? legs[j].holds : outermost].setpoint].value;
        const double reading = means_.signals()[map_.held(j)];
        const bool follows = legs[j].holds != outermost && !std::isnan(reading);
        if (aim != aimed_at_[j])
            targets_[j] = follows ? reading : (*table_)[rig_->loops[outermost].setpoint].value;
        changed = changed || aim != aimed_at_[j];
        aimed_at_[j] = aim;
    }
    return changed;
}

void Predictive::anchor() {
    anchor_ = map_.at(targets_);
    for (std::size_t j = 0; j < legs.size(); ++j) origins_[j] = estimator_.commanded().position(j);
    std::ranges::copy(means_.signals(), start_.begin());
    estimator_.anchor(anchor_, map_, means_, calmness_, strange_);
    strange_ = false;
    seeking_ = true;
    since_targets_ = 0;
}

void Predictive::seek_deadline() {
    const double size = std::max(1.6 * planner_.look_ahead(estimator_.state()), 1.0);
    planner_.size = deadline_ > 0 && !seeking_ ? std::max(size, 0.97 * planner_.size) : size;
    planner_.gentleness = 0.8 * calmness_;
    deadline_ -= std::min<std::size_t>(deadline_, 1);
    const std::size_t due = deadline_;
    const bool afresh = seeking_ || due == 0;
    const std::size_t latest =
        afresh ? planner_.latest_deadline() : std::min(planner_.latest_deadline(), due + grace_);

    // After new targets it halves a bracket, and otherwise it only nudges.
    std::size_t too_soon = 0;
    std::size_t enough = latest;
    double worst = planner_.plan(deadline_);
    bool futile = false;
    const auto [most_plans, divisor] =
        seeking_ ? std::array<std::size_t, 2>{plans_a_step_, 1}
                 : std::array<std::size_t, 2>{std::min<std::size_t>(plans_a_step_, 3), 8};
    for (std::size_t plans = 1; plans < most_plans; ++plans) {
        const bool late = worst > settled.high;
        if (!late && (!seeking_ || worst > settled.low || deadline_ == 0)) break;
        (late ? too_soon : enough) = deadline_;
        const std::size_t longer = put_off(deadline_, divisor);
        const std::size_t next =
            enough < latest ? (too_soon + enough + 1) / 2 : std::min(longer, latest);
        if (next == deadline_) break;
        const std::size_t before = std::exchange(deadline_, next);
        const double was = std::exchange(worst, planner_.plan(next));
        // What waiting does not mend must not push the deadline away, since that slackens control.
        futile = !seeking_ && worst > 0.96 * was;
        if (!futile) continue;
        deadline_ = before - before / 32;
        break;
    }
    if (worst > settled.high && !futile) deadline_ = std::min(put_off(deadline_, 8), latest);
    if (worst < settled.low) deadline_ -= std::min(deadline_, deadline_ / 18 + 1);
    grace_ = afresh ? deadline_ + static_cast<std::size_t>(3 * steps_in_pace)
                    : grace_ - (deadline_ - std::min(deadline_, due));
    seeking_ = false;
    ++failures_;
    if (!std::isnan(worst)) {
        planner_.forgive();
        failures_ = 0;
    }
    for (std::size_t j = 0; j < legs.size(); ++j)
        commands_[j] = planner_.outputs[j].next - estimator_.shift(j);
}

void Predictive::update() {
    for (std::size_t j = 0; j < legs.size(); ++j) {
        if (legs[j].free && legs[j].cold && !planner_.outputs[j].free && warming_[j] == 0)
            warming_[j] = 20;
        if (legs[j].free) continue;
        warming_[j] = 0;
        planner_.outputs[j].free = false;
        commands_[j] = (*table_)[rig_->loops[model_->actuators[j].loop].output].value;
    }
    stepped_ = means_.add(*table_);
    if (!stepped_) return;
    estimator_.follow(means_);
    for (std::size_t j = 0; j < legs.size(); ++j) {
        if (warming_[j] > 0 && --warming_[j] == 0) strange_ = true;
    }

    const bool any_free = std::ranges::any_of(legs, &Leg::free);
    const bool moved = find_targets();
    // What called for calm at one place may not at the next.
    if (moved) calmness_ = std::max(0.9 * calmness_, 1.0);
    if (moved || (strange_ && any_free)) anchor();
    strange_ = !any_free;
    if (!any_free) {
        deadline_ = 0;
        return;
    }
    ++since_targets_;
    estimator_.observe(means_, planner_);
    set_targets();
    for (std::size_t i = 0; i < planner_.aims.size(); ++i) set_aim(i);
    for (std::size_t j = 0; j < legs.size(); ++j) set_output(j);
    seek_deadline();
}

}  // namespace dewline

// The start of commissioning, and the tests of the outputs. commission_tour.cpp has the rest.
#include "control/commission/commissioner.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <pthread.h>

#include "control/commission/findings.hpp"
#include "control/rig_file/model_file.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {
namespace {

/// Of one output's test. Each is three times as long as the last.
constexpr std::size_t most_repeats = 2;

/// A thread that the scan starts would otherwise share its real-time priority.
void leave_real_time() {
    const sched_param ordinary{};
    pthread_setschedparam(pthread_self(), SCHED_OTHER, &ordinary);
}

std::optional<double> start_of(const Rig& rig, const LoopSpec& loop) {
    return loop.drives == LoopSpec::Drives::bank ? rig.banks[loop.driven].start
                                                 : rig.outputs[loop.driven].start;
}

}  // namespace

Commissioner::Commissioner(const Rig& rig, SignalTable& table, Loops& loops, Supervisor& supervisor,
                           Report report)
    : rig_(&rig),
      table_(&table),
      loops_(&loops),
      supervisor_(&supervisor),
      report_(std::move(report)),
      status_{.model = rig.model},
      doctor_(rig, table, loops) {}

bool Commissioner::thinking() const {
    return fit_.valid() && fit_.wait_for(Seconds{}) != std::future_status::ready;
}

void Commissioner::enter(Learning stage, const std::string& message) {
    status_.stage = stage;
    status_.message = std::make_shared<const std::string>(message);
    in_stage_ = calm_for_ = {};
    report_({EventKind::run, "commission", message});
}

void Commissioner::publish() {
    status_.model = std::make_shared<const PlantModel>(model_);
}

void Commissioner::stop(const std::string& why) {
    if (status_.running()) enter(Learning::stopped, "stopped, because " + why);
    status_.loop.reset();
}

void Commissioner::give_up(const std::string& why) {
    stop(why);
    supervisor_->alarm_once(SystemAlarm::gave_up, "commissioning " + *status_.message);
    supervisor_->disarm();
}

Refusal Commissioner::start(const Matrix* matrix) {
    if (status_.running() || thinking()) return "the rig is being commissioned already";
    if (supervisor_->state() != RigState::armed) return "arm the rig first";
    if (rig_->replayed())
        return "a log does not answer to the outputs, so it cannot be commissioned";
    model_ = status_.model && !status_.model->complete ? *status_.model : blank_model(*rig_);
    if (model_.actuators.empty() || model_.actuators.size() > PlantModel::most_actuators)
        return fmt::format("commissioning is for 1 to {} loops that drive outputs",
                           PlantModel::most_actuators);
    limits_.emplace(*rig_, model_, *table_);
    means_.emplace(*rig_, model_, rig_->scans_in(rig_->steady.window / 40));
    dt_ = static_cast<double>(means_->scans()) * rig_->period.count();
    places_ = places_to_visit(*rig_, model_, matrix);
    status_.total = model_.actuators.size() + places_.size();
    unsound_for_ = {};
    fit_ = {};
    missed_in_a_row_ = 0;
    returning_ = false;
    if (model_.ready()) {
        begin_tour();
        return {};
    }

    commands_.clear();
    for (const PlantModel::Actuator& actuator : model_.actuators) {
        const LoopSpec& loop = rig_->loops[actuator.loop];
        const double now = (*table_)[loop.output].value;
        commands_.push_back(
            std::clamp(loops_->cold(actuator.loop) ? start_of(*rig_, loop).value_or(now) : now,
                       loop.pid.limits.low, loop.pid.limits.high));
    }
    for (std::size_t i = 0; i < rig_->loops.size(); ++i) loops_->set_mode(i, LoopMode::manual);
    record_.emplace(commands_.size(), model_.signals.size(), dt_, 4000);
    status_.done = 0;
    enter(Learning::settling, "waiting for the rig to settle where it starts");
    return {};
}

void Commissioner::hold_outputs() {
    for (std::size_t j = 0; j < commands_.size(); ++j) {
        const std::size_t index = model_.actuators[j].loop;
        const LoopSpec& loop = rig_->loops[index];
        const double now = (*table_)[loop.output].value;
        const double stride = loop.pid.rate_limit * rig_->period.count();
        const double wanted =
            std::min(std::clamp(commands_[j], now - stride, now + stride), loops_->ceiling(index));
        if (loops_->permitted(loop) && usable((*table_)[loop.measure].status))
            loops_->set_output(index, std::max(wanted, loop.pid.limits.low));
    }
}

/// Gives up if a loop stays without its reading, or without leave to drive.
bool Commissioner::sound() {
    const auto lacking = std::ranges::find_if(rig_->loops, [&](const LoopSpec& loop) {
        return !usable((*table_)[loop.measure].status) || !loops_->permitted(loop);
    });
    unsound_for_ = lacking == rig_->loops.end() ? Seconds{} : unsound_for_ + rig_->period;
    const bool starting = status_.stage == Learning::settling || loops_->predictive() != nullptr;
    if (unsound_for_ <= std::max(starting ? rig_->steady.window : Seconds{5}, 3 * rig_->period))
        return true;
    give_up(fmt::format(
        "the loop {} has {}. From cold, each output needs a start at which the rig runs",
        lacking->name,
        loops_->permitted(*lacking) ? "no reading of " + rig_->signals[lacking->measure].name
                                    : "an output whose \"needs\" does not hold"));
    return false;
}

void Commissioner::update(Flags flags) {
    if (!status_.running()) return;
    if (supervisor_->state() != RigState::armed)
        return stop(fmt::format("the rig is {}", rig_state_names[supervisor_->state()]));
    if (!sound()) return;
    in_stage_ += rig_->period;
    if (status_.stage == Learning::moving) return move();
    if (status_.stage == Learning::probing) return probe();

    if (means_->add(*table_)) {
        if (status_.stage == Learning::settling) {
            flags_at_rest_ = flags;
            settle();
        } else if (status_.stage == Learning::stepping) {
            step(flags);
        } else if (!thinking()) {
            take_fit();
        }
    }
    if (status_.running() && status_.stage != Learning::moving) hold_outputs();
}

PlantModel::Station Commissioner::station_from(const StepRecord& record, double since) const {
    PlantModel::Station station;
    const auto first = static_cast<std::size_t>(
        std::clamp(since / record.step(), 0.0, static_cast<double>(record.rows() - 1)));
    for (std::size_t j = 0; j < model_.actuators.size(); ++j)
        station.outputs.push_back(mean(record.input(j).subspan(first)));
    for (std::size_t i = 0; i < model_.signals.size(); ++i) {
        const double value = mean(record.signal(i).subspan(first));
        station.signals.push_back(std::isnan(value) ? 0 : value);
    }
    return station;
}

void Commissioner::settle() {
    record_->add(means_->outputs(), means_->signals());
    const double now = record_->length();
    const double window = std::max(rig_->steady.window.count(), 20 * dt_);
    if (now < 3 * window || unsound_for_ > Seconds{}) return;
    // A slow rig moves little within one window, so the time that is looked back on grows.
    const double back = std::max(window, now / 4);
    bool quiet = true;
    for (std::size_t i = 0; i < model_.signals.size(); ++i) {
        const double level = record_->mean_of(i, now - window / 3, now);
        const double moved =
            std::abs(level - record_->mean_of(i, now - back - window / 3, now - back));
        quiet = quiet && !(moved > 1.5 * tolerance_of(*rig_, model_.signals[i], level) +
                                       record_->noise_of(i, now - window));
    }
    if (!quiet && now < rig_->steady.timeout.count() / 3) return;
    for (std::size_t i = 0; i < model_.signals.size(); ++i)
        model_.signals[i].noise = 1.2 * record_->noise_of(i, now - 1.5 * window);
    rest_ = station_from(*record_, now - window / 3);
    if (const std::optional<std::string> fault = wrong_unit(*rig_, model_, rest_))
        return give_up(*fault);
    next_test();
}

void Commissioner::next_test() {
    tested_ = static_cast<std::size_t>(
        std::ranges::find(model_.actuators, 0.0, &PlantModel::Actuator::step) -
        model_.actuators.begin());
    status_.done = tested_;
    repeats_ = 0;
    if (tested_ == model_.actuators.size()) {
        status_.loop.reset();
        if (const std::optional<std::string> missing = what_is_missing(*rig_, model_)) {
            model_ = blank_model(*rig_);
            publish();
            return give_up(*missing);
        }
        model_.gains = plain_gains(*rig_, model_);
        for (const PlantModel::Path& path : model_.paths) rest_.gains.push_back(path.gain);
        model_.stations.push_back(rest_);
        publish();
        return begin_tour();
    }
    status_.loop = model_.actuators[tested_].outermost;
    test_.emplace(*rig_, model_, tested_, *limits_, rest_.outputs, rest_.signals, dt_);
    enter(Learning::stepping, "stepping " + actuator_name(*rig_, model_.actuators[tested_]));
}

void Commissioner::step(Flags flags) {
    if (const std::optional<double> command =
            test_->next(means_->outputs(), means_->signals(), (flags & ~flags_at_rest_) != 0)) {
        commands_[tested_] = *command;
        return;
    }
    const std::string& name = actuator_name(*rig_, model_.actuators[tested_]);
    PlantModel noted = model_;
    if (const std::optional<std::size_t> signal = test_->neared())
        noted.notes.push_back(
            fmt::format("The steps of {} were cut short to keep {} from its limit", name,
                        rig_->signals[model_.signals[*signal].id].name));
    // A slow rig is still on its way to where it starts.
    rest_.signals =
        station_from(test_->record(), test_->record().length() - rig_->steady.window.count() / 4)
            .signals;
    fit_ =
        std::async(std::launch::async, [rig = rig_, model = std::move(noted), actuator = tested_,
                                        size = test_->size(), record = test_->record()]() mutable {
            leave_real_time();
            model.actuators[actuator].step = size;
            const Evidence evidence = identify_output(*rig, model, actuator, record);
            return std::pair{model, evidence};
        });
    enter(Learning::fitting, "fitting what " + name + " does");
}

void Commissioner::take_fit() {
    auto [fitted, evidence] = fit_.get();
    if (evidence == Evidence::enough || repeats_ == most_repeats) {
        model_ = std::move(fitted);
        publish();
        return next_test();
    }
    ++repeats_;
    StepTest longer(*rig_, model_, tested_, *limits_, rest_.outputs, rest_.signals, dt_);
    longer.go_beyond(*test_, evidence == Evidence::too_faint);
    test_ = std::move(longer);
    enter(Learning::stepping,
          fmt::format("stepping {} again, for longer, since its effect is {}",
                      actuator_name(*rig_, model_.actuators[tested_]),
                      evidence == Evidence::too_faint ? "not yet clear" : "slow"));
}

}  // namespace dewline

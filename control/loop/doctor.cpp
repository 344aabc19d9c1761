#include "control/loop/doctor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

namespace dewline {
namespace {

/// In steady windows: how long trouble lasts before it is told.
constexpr double patience = 3;
constexpr double median_of_squared_normal = 0.455;

std::string difference(double value, const Signal& signal) {
    return format_quantity(
        value, signal.unit.symbol == "C" ? parse_unit("K") : signal.unit.as_difference(), 3);
}

const std::string& driven_name(const Rig& rig, const LoopSpec& loop) {
    if (loop.drives == LoopSpec::Drives::loop) return rig.signals[loop.output].name;
    return loop.drives == LoopSpec::Drives::bank ? rig.banks[loop.driven].name
                                                 : rig.outputs[loop.driven].name;
}

}  // namespace

Doctor::Doctor(const Rig& rig, const SignalTable& table, Loops& loops)
    : rig_(&rig),
      table_(&table),
      loops_(&loops),
      scans_a_step_(std::max<std::size_t>(rig.scans_in(rig.steady.window / 40), 1)) {
    for (std::size_t i = 0; i < rig.loops.size(); ++i) {
        if (!rig.loops[i].outer) patients_.push_back({.id = rig.loops[i].measure, .loop = i});
    }
    for (const CriterionSpec& criterion : rig.steady.criteria) {
        const auto held = std::ranges::find(patients_, criterion.signal, &Patient::id);
        if (held == patients_.end())
            patients_.push_back({.id = criterion.signal, .criterion = &criterion});
        else
            held->criterion = &criterion;
    }
}

void Doctor::restart() {
    for (Patient& each : patients_)
        each = {.id = each.id,
                .loop = each.loop,
                .criterion = each.criterion,
                .variance = each.variance};
    scans_ = 0;
}

double Doctor::tolerance(const Patient& patient) const {
    return tolerance_of(*rig_, {patient.id}, patient.level);
}

/// The drift of pure noise over N scans has a standard deviation of sqrt(12 / N) times its own.
bool Doctor::too_noisy(const Patient& patient) const {
    if (patient.criterion == nullptr) return false;
    const CriterionSpec& criterion = *patient.criterion;
    const double noise = std::sqrt(patient.variance);
    const double of_mean =
        noise / std::sqrt(static_cast<double>(rig_->scans_in(rig_->steady.window)));
    const auto tighter = [&](const std::optional<Tolerance>& limit, double than) {
        return limit && limit->at(patient.level) < than;
    };
    return tighter(criterion.deviation, noise) || tighter(criterion.offset, of_mean / 4) ||
           tighter(criterion.drift, std::sqrt(12.0) * of_mean / 4);
}

void Doctor::take_step(Patient& patient) {
    const auto scans = static_cast<double>(scans_a_step_);
    const Seconds step = scans * rig_->period;
    const double before = std::exchange(patient.level, std::exchange(patient.sum, 0) / scans);
    const Seconds now = static_cast<double>(scans_) * rig_->period;
    // The move to new targets may itself go to and fro.
    if (now < patience * rig_->steady.window) patient.swings = {};
    // Noise may be correlated, so that a step's mean scatters as much as one scan. What the
    // criterion allows for scatter is no oscillation either.
    double least = std::max(2 * tolerance(patient), 8 * std::sqrt(patient.variance));
    if (patient.criterion != nullptr && patient.criterion->deviation)
        least = std::max(least, 3 * patient.criterion->deviation->at(patient.level));
    patient.swings.add(now, patient.level, least);
    patient.noisy_for = too_noisy(patient) ? patient.noisy_for + step : Seconds{};
    if (!patient.loop) return;
    const LoopSpec& loop = rig_->loops[*patient.loop];
    const double output = (*table_)[loop.output].value;
    patient.outputs = {std::fmin(patient.outputs.low, output),
                       std::fmax(patient.outputs.high, output)};
    const double target = (*table_)[loop.setpoint].value;
    const bool stuck = loops_->statuses()[*patient.loop].state == LoopState::limited &&
                       patient.criterion != nullptr && patient.criterion->offset &&
                       std::abs(patient.level - target) > tolerance(patient);
    // A limit is no trouble while the signal closes in fast enough to arrive before the timeout.
    const double closed_in = std::log(std::abs((before - target) / (patient.level - target)));
    const Seconds more =
        stuck && std::isfinite(closed_in) ? step - closed_in * rig_->steady.timeout / 2 : -4 * step;
    patient.limited_for = std::clamp(patient.limited_for + more, -rig_->steady.window, now);
}

/// By the model, the loop whose output's swings do most to a signal that no loop holds.
std::optional<std::size_t> Doctor::loop_behind(const Patient& patient) const {
    if (loops_->predictive() == nullptr) return std::nullopt;
    const PlantModel& model = loops_->predictive()->model();
    std::optional<std::size_t> found;
    double most = 0;
    for (const PlantModel::Path& path : model.paths) {
        const auto holder =
            std::ranges::find(patients_, model.actuators[path.from].outermost, &Patient::loop);
        const double effect = std::abs(path.gain) * holder->outputs.span() *
                              lag_step(patient.swings.period().count() / 4, model.slowness(path));
        if (model.signals[path.to].id != patient.id || !(effect > most)) continue;
        most = effect;
        found = holder->loop;
    }
    return found;
}

/// One loop's oscillation shakes the others. The cause is taken to be the one whose output swings
/// most.
std::optional<Diagnosis> Doctor::treat_oscillation() {
    if (std::ranges::none_of(patients_,
                             [](const Patient& each) { return each.swings.oscillating(); }))
        return std::nullopt;
    const auto share = [&](const Patient& each) {
        if (!each.swings.shaking()) return -1.0;
        return each.loop ? each.outputs.span() / rig_->loops[*each.loop].pid.limits.span() : 0;
    };
    Patient& cause = *std::ranges::max_element(patients_, {}, share);
    const std::optional<std::size_t> loop = cause.loop ? cause.loop : loop_behind(cause);
    const bool ours = loop && loops_->statuses()[*loop].mode == LoopMode::automatic;
    std::string remedy = ours ? loops_->calm(*loop) : "";
    if (!cause.loop && remedy.starts_with("its "))
        remedy = fmt::format("in the loop {} {}", rig_->loops[loop.value_or(0)].name, remedy);
    Diagnosis found{
        Diagnosis::Kind::oscillation, cause.id,
        fmt::format(
            "{} oscillates with a period of {:.0f} s{}",
            cause.loop ? "the loop " + rig_->loops[*cause.loop].name : rig_->signals[cause.id].name,
            cause.swings.period().count(), remedy.empty() ? "" : ", so " + remedy)};
    for (Patient& each : patients_) {
        each.swings = {};
        each.outputs = {unknown, unknown};
    }
    if (remedy.empty() && std::exchange(cause.told, true)) return std::nullopt;
    return found;
}

std::optional<Diagnosis> Doctor::at_limit(const Patient& patient) const {
    if (!patient.loop || patient.limited_for < patience * rig_->steady.window) return std::nullopt;
    const LoopSpec& outer = rig_->loops[*patient.loop];
    std::size_t inner = *patient.loop;
    while (rig_->loops[inner].drives == LoopSpec::Drives::loop &&
           loops_->statuses()[rig_->loops[inner].driven].state == LoopState::limited)
        inner = rig_->loops[inner].driven;
    const Signal& output = rig_->signals[rig_->loops[inner].output];
    const Signal& held = rig_->signals[patient.id];
    return Diagnosis{
        Diagnosis::Kind::limit, patient.id,
        fmt::format(
            "the output {} is at its limit, {}, with {} still {} from its target",
            driven_name(*rig_, rig_->loops[inner]),
            format_quantity(std::round((*table_)[rig_->loops[inner].output].value * 1e3) / 1e3,
                            output.unit, 3),
            held.name,
            difference(std::abs(patient.level - (*table_)[outer.setpoint].value), held))};
}

std::optional<Diagnosis> Doctor::update() {
    ++scans_;
    const double rate = std::min(0.03, 0.2 / static_cast<double>(scans_a_step_));
    for (Patient& each : patients_) {
        const Reading& reading = (*table_)[each.id];
        const double value = usable(reading.status) ? reading.value : unknown;
        const double change = value - std::exchange(each.last, value);
        each.sum += value;
        if (std::isnan(change)) continue;
        // It follows the median, so that a move or a spike is not taken for noise.
        const double variance = change * change / 2 / median_of_squared_normal;
        if (each.variance < 1e-30) each.variance = variance;
        const double fall = variance < 1e-4 * each.variance ? 10 * rate : rate;
        each.variance *= std::exp(variance > each.variance ? rate : -fall);
    }
    if (scans_ % scans_a_step_ != 0) return std::nullopt;
    for (Patient& each : patients_) take_step(each);

    if (loops_->strategy() == Strategy::predictive && loops_->predictive()->failed()) {
        loops_->fall_back();
        return Diagnosis{
            Diagnosis::Kind::no_plan, 0,
            "the predictive control found no plan, so the loops fell back on plain PID"};
    }
    if (std::optional<Diagnosis> found = treat_oscillation()) return found;
    for (Patient& each : patients_) {
        if (each.told) continue;
        std::optional<Diagnosis> found = at_limit(each);
        if (!found && each.noisy_for > patience * rig_->steady.window) {
            const Signal& signal = rig_->signals[each.id];
            found = {
                Diagnosis::Kind::noise, each.id,
                fmt::format(
                    "the criterion for {} is tighter than its sensor's noise, which is {} a scan",
                    signal.name, difference(std::sqrt(each.variance), signal))};
        }
        each.told = found.has_value();
        if (found) return found;
    }
    return std::nullopt;
}

}  // namespace dewline

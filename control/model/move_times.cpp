#include "control/model/move_times.hpp"

#include <algorithm>
#include <cmath>

#include "control/model/estimator.hpp"

namespace dewline {

MoveTimes::MoveTimes(const Rig& rig, const PlantModel& model)
    : rig_(&rig), window_(rig.steady.window.count()), pace_(pace_of(rig, model).count()) {
    for (const PlantModel::Actuator& actuator : model.actuators)
        held_.emplace_back(actuator.outermost,
                           model.place_of(rig.loops[actuator.outermost].measure));
    for (const PlantModel::Actuator& actuator : model.actuators)
        outputs_.push_back({&actuator, rig.loops[actuator.loop].pid.limits, 0, 0, actuator.step});
    for (const PlantModel::Path& path : model.paths) {
        const double tolerance =
            tolerance_of(rig, model.signals[path.to], model.stations.front().signals[path.to]);
        Output& output = outputs_[path.from];
        if (!(std::abs(path.gain) * output.actuator->step > 2 * tolerance)) continue;
        const auto [least, most] = std::ranges::minmax_element(
            model.stations, {}, [&](const auto& each) { return each.signals[path.to]; });
        const double span = most->signals[path.to] - least->signals[path.to];
        if (span > 10 * tolerance && !fills_a_store(rig, model, path.from))
            slow_.push_back({static_cast<std::size_t>(&path - model.paths.data()), path.from,
                             model.slowness(path), span});
        output.small = std::min(output.small, tolerance / std::abs(path.gain));
        if (model.slowness(path) < output.dead_time + output.lag) continue;
        output.dead_time = path.dead_time;
        output.lag = model.slowness(path) - path.dead_time;
    }
}

/// Until a slow output has arrived, its signals are thrown by what it has still to do, at the gains
/// of the new place. So a flow that falls while its heater is hot is far dearer than one that
/// rises.
double MoveTimes::time_to_recover(const PlantModel::Station& start,
                                  const PlantModel::Station& end) const {
    double longest = 0;
    for (const Slow& slow : slow_) {
        if (slow.path >= end.gains.size()) continue;
        const double thrown =
            end.gains[slow.path] * (end.outputs[slow.from] - start.outputs[slow.from]) / slow.span;
        longest = std::max(longest, slow.lag * thrown * thrown);
    }
    return 6 * longest;
}

/// The outputs move together, so the slowest counts most. A move that goes far also meets gains
/// that the plan did not have, and what it misses has to be mended.
Seconds MoveTimes::between(const PlantModel::Station& start, const PlantModel::Station& end) const {
    const std::span<const double> from = start.outputs;
    const std::span<const double> to = end.outputs;
    double squares = 0;
    for (std::size_t j = 0; j < outputs_.size(); ++j) {
        const Output& output = outputs_[j];
        const double move = std::abs(to[j] - from[j]);
        const bool up = to[j] > from[j];
        const double room = std::max(up ? output.limits.high - to[j] : to[j] - output.limits.low,
                                     0.02 * output.limits.span());
        const double driven = std::max(output.lag * std::log1p(move / room),
                                       move / (up ? output.actuator->up : output.actuator->down));
        const double tail = (output.dead_time + std::min(output.lag, window_)) / 3 *
                            std::log1p(move / output.small);
        squares += std::pow(driven + tail, 2);
    }
    double far = 0;
    for (const auto& [loop, signal] : held_) {
        const double way = apart(rig_->loops[loop], start.signals[signal], end.signals[signal]);
        // Any new target costs time, however near it is, so a matrix is taken a series at a time.
        far += way * way + 0.4 * std::min(std::abs(way) / 0.02, 1.0);
    }
    std::vector<double> changes;
    for (std::size_t p = 0; p < std::min(start.gains.size(), end.gains.size()); ++p)
        changes.push_back(std::abs(std::log(end.gains[p] / start.gains[p])));
    std::ranges::sort(changes);
    const double change = changes.empty() ? 0 : changes[changes.size() / 2];
    return Seconds{std::sqrt(squares) + time_to_recover(start, end) +
                   pace_ * (5 * far + 3 * change)};
}

}  // namespace dewline

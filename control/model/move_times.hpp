#pragma once

#include "control/rig/rig.hpp"

namespace dewline {

/// A rough time for the rig to come to rest after a move between two steady states.
class MoveTimes {
public:
    MoveTimes(const Rig& rig, const PlantModel& model);

    [[nodiscard]] Seconds between(const PlantModel::Station& from,
                                  const PlantModel::Station& to) const;

private:
    struct Output {
        const PlantModel::Actuator* actuator = nullptr;
        Interval limits;
        /// Of its slowest path to a held or gated signal.
        double dead_time = 0;
        double lag = 0;
        /// The least move that matters.
        double small = 0;
    };

    /// A slow path to a gated signal, and the span of that signal over the stations.
    struct Slow {
        std::size_t path = 0;
        std::size_t from = 0;
        double lag = 0;
        double span = 0;
    };

    [[nodiscard]] double time_to_recover(const PlantModel::Station& start,
                                         const PlantModel::Station& end) const;

    std::vector<Output> outputs_;
    std::vector<Slow> slow_;
    const Rig* rig_;
    /// For each actuator: the loop that has a target, and the position of what it holds.
    std::vector<std::pair<std::size_t, std::size_t>> held_;
    double window_;
    double pace_;
};

}  // namespace dewline

#include "control/sequence/order.hpp"

#include <algorithm>
#include <random>
#include <unordered_map>

#include "control/model/move_times.hpp"
#include "control/model/steady_map.hpp"
#include "control/sequence/targets.hpp"

namespace dewline {
namespace {

using Route = std::vector<std::size_t>;

/// Longer routes are only sorted, since a pass over one takes the square of its length.
constexpr std::size_t longest_improved = 1000;
constexpr int most_passes = 20;
/// The tries at shaking a route, times the square of its length.
constexpr std::size_t effort = 400'000;

class Moves {
public:
    Moves(const Rig& rig, const PlantModel* model, const Matrix& matrix, const Route& rows)
        : rates_(rig.order), places_(matrix.rows.size()) {
        if (model != nullptr) {
            times_.emplace(rig, *model);
            rates_.clear();
            for (const PlantModel::Actuator& actuator : model->actuators) {
                const Interval limits = rig.loops[actuator.loop].pid.limits;
                const double usual = model->stations.back().outputs[rates_.size()];
                rates_.push_back({.up = limits.high - usual, .down = usual - limits.low});
            }
            SteadyMap map(rig, *model);
            stations_.resize(places_.size());
            for (const std::size_t row : rows) {
                stations_[row] = map.at(targets_of(rig, *model, matrix, row));
                places_[row] = stations_[row].outputs;
            }
            stations_.push_back(model->stations.front());
            return;
        }
        TargetSignals signals(rig);
        for (const std::size_t row : rows) {
            signals.set(matrix.loops, matrix.rows[row].targets);
            for (const MoveRate& rate : rig.order) {
                const double value = signals.table()[rate.signal].value;
                places_[row].push_back(std::isfinite(value) ? value : 0);
            }
        }
    }

    /// In seconds. A path has no step after its last row, and without a model none before its
    /// first.
    [[nodiscard]] double step(const Route& route, std::size_t from, std::size_t to) const {
        if (times_ && to < route.size())
            return by_model(from < route.size() ? route[from] : stations_.size() - 1, route[to]);
        if (from >= route.size() || to >= route.size()) return 0;
        double time = 0;
        for (std::size_t i = 0; i < rates_.size(); ++i) {
            const double change = places_[route[to]][i] - places_[route[from]][i];
            time += change > 0 ? change / rates_[i].up : -change / rates_[i].down;
        }
        return time;
    }

    [[nodiscard]] double total(const Route& route) const {
        double time = 0;
        for (std::size_t i = 0; i < route.size(); ++i) time += step(route, i - 1, i);
        return time;
    }

    /// Along one signal, in the direction in which it moves faster.
    [[nodiscard]] Route sorted(Route route, std::size_t by) const {
        const double sign = rates_[by].up >= rates_[by].down ? 1 : -1;
        std::ranges::stable_sort(route, {},
                                 [&](std::size_t row) { return sign * places_[row][by]; });
        return route;
    }

    [[nodiscard]] bool dear() const { return times_.has_value(); }
    [[nodiscard]] std::size_t directions() const { return rates_.size(); }

private:
    [[nodiscard]] double by_model(std::size_t from, std::size_t to) const {
        const auto [entry, fresh] = known_.try_emplace(from * stations_.size() + to);
        if (fresh) entry->second = times_->between(stations_[from], stations_[to]).count();
        return entry->second;
    }

    std::vector<MoveRate> rates_;
    std::optional<MoveTimes> times_;
    std::vector<std::vector<double>> places_;
    /// The last is where the rig was commissioned from, which is the easiest to reach from cold.
    std::vector<PlantModel::Station> stations_;
    mutable std::unordered_map<std::size_t, double> known_;
};

/// Or-opt: puts the rows from `first` to `last` wherever that saves most. False if nowhere does.
bool relocate(const Moves& moves, Route& route, std::size_t first, std::size_t last) {
    const auto step = [&](std::size_t from, std::size_t to) { return moves.step(route, from, to); };
    const double saved = step(first - 1, first) + step(last, last + 1) - step(first - 1, last + 1);
    double least = saved - 1e-6;
    std::size_t best = first;
    for (std::size_t before = 0; before <= route.size(); ++before) {
        if (before >= first && before <= last + 1) continue;
        const double added =
            step(before - 1, first) + step(last, before) - step(before - 1, before);
        if (added >= least) continue;
        least = added;
        best = before;
    }
    const auto at = [&](std::size_t i) { return route.begin() + static_cast<std::ptrdiff_t>(i); };
    if (best < first) std::rotate(at(best), at(first), at(last + 1));
    if (best > first) std::rotate(at(first), at(last + 1), at(best));
    return best != first;
}

Route improved(const Moves& moves, Route route) {
    bool better = route.size() <= (moves.dear() ? longest_improved / 4 : longest_improved);
    for (int pass = 0; better && pass < most_passes; ++pass) {
        better = false;
        for (const std::size_t length : {1U, 2U, 3U, 5U, 8U}) {
            for (std::size_t first = 0; first + length <= route.size(); ++first)
                better = relocate(moves, route, first, first + length - 1) || better;
        }
    }
    return route;
}

/// Or-opt cannot turn a stretch of the route around, so that is tried at random, and kept if the
/// route is shorter once it has been improved again. The same rows always give the same route.
Route shaken(const Moves& moves, Route best) {
    if (best.size() < 4) return best;
    std::minstd_rand chance(static_cast<unsigned>(best.size()));
    const auto place = [&](Route& route) {
        return route.begin() + static_cast<std::ptrdiff_t>(chance() % (route.size() + 1));
    };
    for (std::size_t left = std::min(effort / (best.size() * best.size()), 300UL); left > 0;
         --left) {
        Route route = best;
        const auto [first, last] = std::minmax({place(route), place(route)});
        std::reverse(first, last);
        route = improved(moves, route);
        if (moves.total(route) < moves.total(best) - 1) best = route;
    }
    return best;
}

}  // namespace

void shorten_moves(const Rig& rig, Plan& plan, const PlantModel* model) {
    if (model == nullptr) model = rig.model.get();
    if (model != nullptr && !model->ready()) model = nullptr;
    Route rows;
    for (std::size_t row = 0; row < plan.rows.size(); ++row) {
        if (plan.rows[row].state == RowState::pending) rows.push_back(row);
    }
    const Moves moves(rig, model, *plan.matrix, rows);
    plan.order = rows;
    for (std::size_t by = 0; by < moves.directions(); ++by) {
        const Route route = improved(moves, moves.sorted(rows, by));
        if (moves.total(route) < moves.total(plan.order) - 1) plan.order = route;
    }
    if (moves.dear()) plan.order = shaken(moves, plan.order);
}

}  // namespace dewline

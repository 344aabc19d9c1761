#include "control/sequence/forecast.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/model/move_times.hpp"
#include "control/model/steady_map.hpp"

namespace dewline {

std::vector<std::string> forecast(const Rig& rig, Plan& plan, const PlantModel* model) {
    if (model == nullptr) model = rig.model.get();
    if (model == nullptr || !model->ready()) return {};
    SteadyMap map(rig, *model);
    const MoveTimes times(rig, *model);
    const Seconds least = rig.steady.window + rig.steady.recording;
    plan.expected.assign(plan.rows.size(), 2 * least);
    std::vector<std::size_t> order = plan.order;
    for (std::size_t row = 0; plan.order.empty() && row < plan.rows.size(); ++row)
        order.push_back(row);

    std::vector<std::string> doubts;
    PlantModel::Station before = model->stations.front();
    for (const std::size_t row : order) {
        if (plan.rows[row].state != RowState::pending) continue;
        const PlantModel::Station& place = map.at(targets_of(rig, *model, *plan.matrix, row));
        const std::vector<double>& outputs = place.outputs;
        plan.expected[row] = least + times.between(before, place);
        before = place;
        for (std::size_t j = 0; j < outputs.size(); ++j) {
            const LoopSpec& loop = rig.loops[model->actuators[j].loop];
            const Interval limits = loop.pid.limits;
            if (std::abs(outputs[j] - std::clamp(outputs[j], limits.low, limits.high)) <
                0.03 * limits.span())
                continue;
            const Signal& output = rig.signals[loop.output];
            doubts.push_back(
                fmt::format("Row {} may be out of reach: by the model it needs {} at {}", row + 1,
                            loop.drives == LoopSpec::Drives::bank ? rig.banks[loop.driven].name
                                                                  : rig.outputs[loop.driven].name,
                            format_quantity(outputs[j], output.unit, 3)));
        }
    }
    return doubts;
}

}  // namespace dewline

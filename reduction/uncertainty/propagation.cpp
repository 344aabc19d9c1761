#include "reduction/uncertainty/propagation.hpp"

#include <algorithm>
#include <utility>

namespace dewline {

Propagation::Propagation(Model model, std::vector<std::size_t> source_of, std::size_t results)
    : model_(std::move(model)),
      source_of_(std::move(source_of)),
      sensitivities_(results * source_of_.size()),
      moved_inputs_(source_of_.size()),
      base_results_(results),
      moved_results_(results),
      shares_(source_of_.empty() ? 0 : std::ranges::max(source_of_) + 1) {}

void Propagation::linearise(std::span<const double> inputs,
                            std::span<const Uncertainty> of_inputs) {
    std::ranges::copy(inputs, moved_inputs_.begin());
    std::ranges::fill(sensitivities_, 0.0);
    model_(inputs, base_results_);

    const auto differentiate = [&](std::size_t i, double step) {
        moved_inputs_[i] = inputs[i] + step;
        model_(moved_inputs_, moved_results_);
        moved_inputs_[i] = inputs[i];
        bool complete = true;
        for (std::size_t r = 0; r < base_results_.size(); ++r) {
            const double slope = (moved_results_[r] - base_results_[r]) / step;
            sensitivities_[r * inputs.size() + i] = slope;
            complete = complete && (std::isfinite(slope) || !std::isfinite(base_results_[r]));
        }
        return complete;
    };
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        const double uncertainty = of_inputs[i].total();
        if (std::isnan(inputs[i]) || !(uncertainty > 0)) continue;
        const double step = std::max(1e-4 * uncertainty, 1e-9 * std::abs(inputs[i]));
        // At the edge of a table only the step back stays inside it.
        if (!differentiate(i, step)) differentiate(i, -step);
    }
}

Uncertainty Propagation::combine(std::size_t result, std::span<const Uncertainty> of_inputs) {
    std::ranges::fill(shares_, Uncertainty{});
    for (std::size_t i = 0; i < source_of_.size(); ++i) {
        const double slope = sensitivities_[result * source_of_.size() + i];
        if (slope == 0) continue;
        const double random = slope * of_inputs[i].random;
        shares_[source_of_[i]].systematic += slope * of_inputs[i].systematic;
        shares_[source_of_[i]].random += random * random;
    }
    double systematic = 0;
    double random = 0;
    for (Uncertainty& share : shares_) {
        systematic += share.systematic * share.systematic;
        random += share.random;
        share = {std::abs(share.systematic), std::sqrt(share.random)};
    }
    return {std::sqrt(systematic), std::sqrt(random)};
}

}  // namespace dewline

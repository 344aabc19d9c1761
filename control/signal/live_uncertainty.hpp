#pragma once

#include <span>
#include <vector>

#include "control/signal/analysis.hpp"

namespace dewline {

/// The uncertainty of each result in a single scan. The random part is the inputs' recent
/// scatter. Sensitivities change slowly, so they are found once a second.
class LiveUncertainty {
public:
    explicit LiveUncertainty(const Rig& rig);

    void update(const SignalTable& table, Seconds dt);

    /// In the order of Rig::results.
    [[nodiscard]] std::span<const Uncertainty> of_results() const { return of_results_; }
    [[nodiscard]] std::span<const double> totals() const { return totals_; }

private:
    const Rig* rig_;
    Analysis analysis_;
    std::vector<double> values_;
    std::vector<double> means_;
    std::vector<double> variances_;
    std::vector<double> random_;
    std::vector<Uncertainty> of_results_;
    std::vector<double> totals_;
    Seconds until_linearising_{};
};

}  // namespace dewline

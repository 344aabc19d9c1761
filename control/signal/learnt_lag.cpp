#include "control/signal/learnt_lag.hpp"

#include <algorithm>

namespace dewline {
namespace {

constexpr double widest_factor = 1.5;
constexpr double least_explained = 0.99;

}  // namespace

LearntLag::LearntLag(Seconds nominal) {
    for (std::size_t i = 0; i < candidates_.size(); ++i)
        candidates_[i].time_constant =
            nominal.count() * std::pow(widest_factor, static_cast<double>(i) / place_ - 1);
}

double LearntLag::update(double input, double witness, Seconds dt) {
    for (Candidate& each : candidates_) {
        const double step = std::min(dt.count() / (each.time_constant + dt.count() / 2), 1.0);
        each.value = std::isnan(each.value) ? input : each.value + step * (input - each.value);
    }
    if (!std::isnan(witness)) learn(witness);
    const std::size_t below = std::min(static_cast<std::size_t>(place_), candidates_.size() - 2);
    return std::lerp(candidates_[below].value, candidates_[below + 1].value,
                     place_ - static_cast<double>(below));
}

void LearntLag::learn(double witness) {
    const double departure = witness - witness_mean_;
    witness_mean_ += departure / ++count_;
    witness_squares_ += departure * (witness - witness_mean_);
    for (Candidate& each : candidates_) {
        const double own = each.value - each.mean;
        each.mean += own / count_;
        each.squares += own * (each.value - each.mean);
        each.products += own * (witness - witness_mean_);
    }
    const auto best = static_cast<std::size_t>(
        std::ranges::max_element(candidates_, {}, &Candidate::explained) - candidates_.begin());
    // A few scans of noise can fit anything.
    if (count_ < 100 || !(candidates_[best].explained() > least_explained * witness_squares_))
        return;
    place_ = static_cast<double>(best);
    if (best == 0 || best + 1 == candidates_.size()) return;
    const double fall_before = candidates_[best].explained() - candidates_[best - 1].explained();
    const double fall_after = candidates_[best].explained() - candidates_[best + 1].explained();
    place_ += (fall_before - fall_after) / (fall_before + fall_after) / 2;  // The parabola's top.
}

}  // namespace dewline

#include "reduction/statistics/contrast.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "reduction/text/error.hpp"

namespace dewline {
namespace {

constexpr int intervals = 200;

Interval reach_of(const PolynomialFit& fit) {
    const double margin = 0.05 * fit.range().span();
    return {fit.range().low - margin, fit.range().high + margin};
}

double step_of(Interval range, int step) {
    return std::lerp(range.low, range.high, static_cast<double>(step) / intervals);
}

/// The x at which the fit gives y. Throws if there are several.
std::optional<double> inverse(const PolynomialFit& fit, double y) {
    std::optional<double> found;
    for (int step = 0; step < intervals; ++step) {
        const Interval part{step_of(reach_of(fit), step), step_of(reach_of(fit), step + 1)};
        if ((fit(part.low) < y) == (fit(part.high) < y)) continue;
        if (found) throw InputError("the fit gives the same y at several x: try a lower degree");
        found = solve(std::cref(fit), y, part);
    }
    return found;
}

Interval shared_range(const PolynomialFit& fit, const PolynomialFit& other) {
    // Near zero a ratio means nothing.
    const double high = std::min(fit.range().high, other.range().high);
    const Interval both{std::max({fit.range().low, other.range().low, high / 6}), high};
    Interval range{both.high, both.low};
    for (int step = 0; step <= intervals && both.span() > 0; ++step) {
        const double x = step_of(both, step);
        if (inverse(fit, other(x))) range = {std::min(range.low, x), x};
    }
    if (!(both.span() > 0 && range.span() > 0))
        throw InputError("the two sets of points have no positive range of x and y in common");
    return range;
}

}  // namespace

Contrast contrast(const PolynomialFit& fit, const PolynomialFit& other,
                  std::optional<Interval> range) {
    const Interval xs = range ? *range : shared_range(fit, other);
    if (!(xs.span() > 0) || xs.contains(0))
        throw InputError("the range must run from low to high, and must not hold zero");

    Contrast result;
    bool was_significant = false;
    for (int step = 0; step <= intervals; ++step) {
        const double x = step_of(xs, step);
        const bool covered = reach_of(fit).contains(x) && reach_of(other).contains(x);
        const std::optional<double> own_x = covered ? inverse(fit, other(x)) : std::nullopt;
        if (!own_x) {
            const Interval shared = shared_range(fit, other);
            throw InputError(
                fmt::format("the range goes beyond the points: in SI, try {:.4g} to {:.4g}",
                            shared.low, shared.high));
        }
        const Contrast::Step& at = result.steps.emplace_back(Contrast::Step{
            x, *own_x / x, fit(x) - other(x),
            std::hypot(fit.band(*own_x), other.band(x)) / std::abs(fit.slope(*own_x) * x),
            std::hypot(fit.band(x), other.band(x))});
        const double weight = (step == 0 || step == intervals ? 0.5 : 1.0) / intervals;
        result.mean_ratio += weight * at.ratio;
        result.mean_difference += weight * at.difference;

        const bool significant = std::abs(at.ratio - 1) > at.U_ratio;
        if (significant && !was_significant) result.significant.push_back({x, x});
        if (significant) result.significant.back().high = x;
        was_significant = significant;
    }
    return result;
}

}  // namespace dewline

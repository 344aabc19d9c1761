#include "daq/sensor/scale.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace dewline {
namespace {

bool strictly_monotonic(const std::vector<double>& points) {
    return std::ranges::adjacent_find(points, std::greater_equal{}) == points.end() ||
           std::ranges::adjacent_find(points, std::less_equal{}) == points.end();
}

Interval extent(const std::vector<double>& points) {
    return {std::min(points.front(), points.back()), std::max(points.front(), points.back())};
}

double interpolate(const std::vector<double>& from, const std::vector<double>& to, double x) {
    const double direction = from.back() - from.front();
    std::size_t i = 1;
    while (i + 1 < from.size() && (x - from[i]) * direction > 0) ++i;
    return std::lerp(to[i - 1], to[i], (x - from[i - 1]) / (from[i] - from[i - 1]));
}

}  // namespace

PointScale::PointScale(std::vector<double> signals, std::vector<double> values, Ends ends)
    : signals_(std::move(signals)), values_(std::move(values)), ends_(ends) {
    if (signals_.size() < 2 || signals_.size() != values_.size()) {
        throw InputError("a scale needs two or more signals, and a value for each");
    }
    if (!strictly_monotonic(signals_) || !strictly_monotonic(values_)) {
        throw InputError("a scale's signals and values must each rise or fall throughout");
    }
}

Reading PointScale::convert(double signal, double reference) const {
    if (ends_ == Ends::current_loop && signal <= 3.6e-3) return {unknown, Status::open};
    const bool beyond = (ends_ == Ends::current_loop && signal >= 21e-3) ||
                        (ends_ == Ends::over_range && !extent(signals_).contains(signal));
    return in_range(beyond ? unknown : interpolate(signals_, values_, signal) + reference);
}

double PointScale::signal_for(double value, double reference) const {
    return interpolate(values_, signals_, value - reference);
}

Interval PointScale::values() const {
    return extent(values_);
}

PolynomialScale::PolynomialScale(std::vector<double> coefficients, Interval signals)
    : coefficients_(std::move(coefficients)), signals_(signals) {}

Reading PolynomialScale::convert(double signal, double reference) const {
    return in_range(signals_.contains(signal) ? polynomial(coefficients_, signal) + reference
                                              : unknown);
}

double PolynomialScale::signal_for(double value, double reference) const {
    const auto curve = [this](double signal) { return polynomial(coefficients_, signal); };
    return solve(std::cref(curve), value - reference, signals_).value_or(unknown);
}

}  // namespace dewline

#include "reduction/statistics/sample.hpp"

#include <algorithm>
#include <cmath>

#include <boost/math/distributions/students_t.hpp>

#include "reduction/numeric.hpp"

namespace dewline {
namespace {

/// Σ (y_i − centre)(y_{i+lag} − centre).
double lagged_products(std::span<const double> y, double centre, std::size_t lag) {
    double sum = 0;
    for (std::size_t i = lag; i < y.size(); ++i) sum += (y[i] - centre) * (y[i - lag] - centre);
    return sum;
}

}  // namespace

double mean(std::span<const double> samples) {
    if (samples.empty()) return unknown;
    // Summing departures from the first sample keeps the digits of a small spread on a large value.
    double sum = 0;
    for (const double sample : samples) sum += sample - samples.front();
    return samples.front() + sum / static_cast<double>(samples.size());
}

double standard_deviation(std::span<const double> samples) {
    if (samples.size() < 2) return 0;
    return std::sqrt(lagged_products(samples, mean(samples), 0) /
                     static_cast<double>(samples.size() - 1));
}

double autocorrelation(std::span<const double> samples, std::size_t lag) {
    const double centre = mean(samples);
    return lagged_products(samples, centre, lag) / lagged_products(samples, centre, 0);
}

double effective_count(std::span<const double> samples) {
    const auto n = static_cast<double>(samples.size());
    const double centre = mean(samples);
    const double squares = lagged_products(samples, centre, 0);
    if (!(squares > 0)) return n;
    double sum = 0;
    for (std::size_t k = 1; k < samples.size(); ++k) {
        const double r_k = lagged_products(samples, centre, k) / squares;
        if (r_k < 0) break;
        sum += (1 - static_cast<double>(k) / n) * r_k;
    }
    return n / (1 + 2 * sum);
}

double student_t95(double degrees_of_freedom) {
    return quantile(boost::math::students_t(degrees_of_freedom), 0.975);
}

double random_uncertainty(std::span<const double> samples) {
    const double s = standard_deviation(samples);
    if (!(s > 0)) return s;
    const double n_eff = effective_count(samples);
    return student_t95(std::max(n_eff - 1, 1.0)) * s / std::sqrt(n_eff);
}

}  // namespace dewline

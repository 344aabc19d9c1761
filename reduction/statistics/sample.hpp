#pragma once

#include <span>

namespace dewline {

double mean(std::span<const double> samples);

/// With n − 1 degrees of freedom. Zero for fewer than two samples.
double standard_deviation(std::span<const double> samples);

/// Σ (y_i − ȳ)(y_{i+lag} − ȳ) / Σ (y_i − ȳ)².
double autocorrelation(std::span<const double> samples, std::size_t lag);

/// How many independent samples a correlated series is worth:
/// n / (1 + 2 Σ (1 − k/n) r_k), summed until the first negative r_k.
double effective_count(std::span<const double> samples);

/// The two-sided 95 % point of Student's t.
double student_t95(double degrees_of_freedom);

/// The 95 % random uncertainty of the mean of a correlated series.
double random_uncertainty(std::span<const double> samples);

}  // namespace dewline

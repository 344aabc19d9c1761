#pragma once

#include <span>
#include <vector>

#include "reduction/numeric.hpp"

namespace dewline {

/// A least-squares polynomial, with its confidence band.
class PolynomialFit {
public:
    static constexpr std::size_t highest_degree = 15;

    /// Throws InputError unless there are degree + 1 different values of x. With no more points
    /// than that, the deviations and the band are `unknown`.
    PolynomialFit(std::span<const double> x, std::span<const double> y, std::size_t degree);

    /// In powers of x, from the constant up.
    [[nodiscard]] std::vector<double> coefficients() const;
    [[nodiscard]] std::vector<double> coefficient_deviations() const;
    [[nodiscard]] double residual_sd() const { return residual_sd_; }
    /// From the least x to the greatest.
    [[nodiscard]] Interval range() const { return range_; }

    double operator()(double x) const;
    [[nodiscard]] double slope(double x) const;
    /// The standard deviation of the fitted mean.
    [[nodiscard]] double deviation(double x) const;
    /// Half the width of the 95 % band that holds for every x at once: Scheffé's.
    [[nodiscard]] double band(double x) const { return coverage_ * deviation(x); }

private:
    // The fit is in powers of u, which runs from −1 to 1, and in extended precision. Otherwise
    // hardly a digit of a tenth-degree fit would be right.
    using Series = std::vector<long double>;
    [[nodiscard]] long double u(double x) const { return (x - centre_) / half_width_; }
    [[nodiscard]] Series in_powers_of_x(const Series& series) const;

    Interval range_;
    long double centre_ = 0;
    long double half_width_ = 1;
    Series series_;
    /// Independent errors of the fit, each of one standard deviation.
    std::vector<Series> errors_;
    double residual_sd_ = unknown;
    double coverage_ = unknown;
};

}  // namespace dewline

#include "reduction/statistics/polynomial_fit.hpp"

#include <set>

#include <boost/math/distributions/fisher_f.hpp>
#include <fmt/core.h>

#include "reduction/statistics/least_squares.hpp"
#include "reduction/text/error.hpp"

namespace dewline {
namespace {

long double sum_at(const std::vector<long double>& series, long double u) {
    long double sum = 0;
    for (std::size_t power = series.size(); power-- > 0;) sum = sum * u + series[power];
    return sum;
}

}  // namespace

PolynomialFit::PolynomialFit(std::span<const double> x, std::span<const double> y,
                             std::size_t degree) {
    if (degree > highest_degree)
        throw InputError(fmt::format("the degree can be {} at most", highest_degree));
    const std::set<double> levels(x.begin(), x.end());
    if (levels.size() <= degree) {
        throw InputError(fmt::format("a fit of degree {} needs {} different values of x, not {}",
                                     degree, degree + 1, levels.size()));
    }
    range_ = {*levels.begin(), *levels.rbegin()};
    centre_ = (static_cast<long double>(range_.low) + range_.high) / 2;
    if (levels.size() > 1) half_width_ = range_.high - centre_;

    using Matrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
    const auto terms = static_cast<Eigen::Index>(degree + 1);
    Matrix X = Matrix::Ones(std::ssize(x), terms);
    LeastSquares<Matrix>::Data values(X.rows());
    for (Eigen::Index row = 0; row < X.rows(); ++row) {
        values(row) = y[static_cast<std::size_t>(row)];
        for (Eigen::Index power = 1; power < terms; ++power)
            X(row, power) = X(row, power - 1) * u(x[static_cast<std::size_t>(row)]);
    }
    const auto fit = LeastSquares<Matrix>::of(X, values);
    if (!fit) throw InputError("the values of x are too close together for this degree");

    series_.assign(fit->coefficients.begin(), fit->coefficients.end());
    residual_sd_ = static_cast<double>(fit->residual_sd);
    for (Eigen::Index column = 0; column < terms; ++column) {
        Series& error = errors_.emplace_back();
        for (const long double term : fit->root.col(column))
            error.push_back(term * fit->residual_sd);
    }
    if (X.rows() == terms) return;
    const auto p = static_cast<double>(terms);
    const boost::math::fisher_f F(p, static_cast<double>(X.rows() - terms));
    coverage_ = std::sqrt(p * quantile(F, 0.95));
}

PolynomialFit::Series PolynomialFit::in_powers_of_x(const Series& series) const {
    // Horner's rule, on polynomials.
    Series sum(series.size());
    for (std::size_t term = series.size(); term-- > 0;) {
        for (std::size_t power = sum.size(); power-- > 0;)
            sum[power] = ((power > 0 ? sum[power - 1] : 0) - centre_ * sum[power]) / half_width_;
        sum[0] += series[term];
    }
    return sum;
}

std::vector<double> PolynomialFit::coefficients() const {
    std::vector<double> rounded;
    for (const long double term : in_powers_of_x(series_))
        rounded.push_back(static_cast<double>(term));
    return rounded;
}

std::vector<double> PolynomialFit::coefficient_deviations() const {
    std::vector<double> deviations(series_.size());
    for (const Series& error : errors_) {
        const Series terms = in_powers_of_x(error);
        for (std::size_t power = 0; power < terms.size(); ++power)
            deviations[power] = std::hypot(deviations[power], static_cast<double>(terms[power]));
    }
    return deviations;
}

double PolynomialFit::operator()(double x) const {
    return static_cast<double>(sum_at(series_, u(x)));
}

double PolynomialFit::slope(double x) const {
    long double sum = 0;
    for (std::size_t power = series_.size() - 1; power > 0; --power)
        sum = sum * u(x) + static_cast<long double>(power) * series_[power];
    return static_cast<double>(sum / half_width_);
}

double PolynomialFit::deviation(double x) const {
    double total = 0;
    for (const Series& error : errors_)
        total = std::hypot(total, static_cast<double>(sum_at(error, u(x))));
    return total;
}

}  // namespace dewline

#include "reduction/reducer/laplace.hpp"

#include "reduction/statistics/least_squares.hpp"

namespace dewline {
namespace {

/// In K. Readings with no noise leave only rounding, which must not pass for significance.
constexpr double finest_scatter = 1e-6;

std::array<double, 9> series_at(double x, double y) {
    const double xx = x * x;
    const double yy = y * y;
    return {1,
            x,
            y,
            xx - yy,
            2 * x * y,
            x * (xx - 3 * yy),
            y * (3 * xx - yy),
            xx * xx - 6 * xx * yy + yy * yy,
            4 * x * y * (xx - yy)};
}

}  // namespace

double LaplaceFit::mean_temperature(double L) const {
    return C[0] - C[3] * L * L / 12 + C[7] * std::pow(L, 4) / 80;
}

double LaplaceFit::mean_gradient(double L) const {
    return C[1] - C[5] * L * L / 4;
}

LaplaceFit fit_laplace(const Wells& wells, const WellTemperatures& T, LaplaceTerms terms) {
    using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, Wells::count, 9>;
    Matrix X(Wells::count, terms.count());
    LeastSquares<Matrix>::Data excess(Wells::count);
    for (std::size_t well = 0; well < Wells::count; ++well) {
        const auto row = static_cast<Eigen::Index>(well);
        const std::array<double, 9> series =
            series_at(wells.x[well % wells.x.size()], wells.y[well / wells.x.size()]);
        Eigen::Index column = 0;
        for (std::size_t term = 0; term < terms.size(); ++term) {
            if (terms[term]) X(row, column++) = series[term];
        }
        excess(row) = T[well] - T[0];
    }

    LaplaceFit fit{terms};
    const auto solution = LeastSquares<Matrix>::of(X, excess);
    if (!solution || std::isnan(solution->residual_sd)) return fit;
    fit.residual_sd = solution->residual_sd;
    const double scatter = std::max(fit.residual_sd, finest_scatter);
    Eigen::Index column = 0;
    for (std::size_t term = 0; term < terms.size(); ++term) {
        if (!terms[term]) continue;
        fit.C[term] = solution->coefficients(column);
        fit.t_value[term] = std::abs(fit.C[term]) / (scatter * solution->root.row(column++).norm());
    }
    fit.C[0] += T[0];
    return fit;
}

LaplaceFit fit_laplace_stepwise(const Wells& wells, const WellTemperatures& T) {
    LaplaceFit fit = fit_laplace(wells, T, all_laplace_terms);
    while (!std::isnan(fit.residual_sd)) {
        std::size_t weakest = 0;
        double least = 2;
        for (std::size_t term = 2; term < fit.terms.size(); ++term) {
            if (!fit.terms[term] || fit.t_value[term] >= least) continue;
            weakest = term;
            least = fit.t_value[term];
        }
        if (weakest == 0) break;
        fit = fit_laplace(wells, T, fit.terms.reset(weakest));
    }
    return fit;
}

}  // namespace dewline

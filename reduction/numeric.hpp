#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <span>

namespace dewline {

/// Stands for "not known" inside a calculation, so that it spreads to just the results that
/// depend on it. It becomes a status before it reaches an output, a file or a screen.
inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// Coefficients run from the constant up.
constexpr double polynomial(std::span<const double> coefficients, double x) {
    double sum = 0;
    for (std::size_t i = coefficients.size(); i-- > 0;) sum = sum * x + coefficients[i];
    return sum;
}

/// T_0(u), T_1(u), …, which every Chebyshev series at one u shares.
template <std::size_t Count>
constexpr std::array<double, Count> chebyshev_terms(double u) {
    std::array<double, Count> T{1, u};
    for (std::size_t n = 2; n < Count; ++n) T[n] = 2 * u * T[n - 1] - T[n - 2];
    return T;
}

/// The share of the way to its input that a first-order lag goes in `dt`.
inline double lag_step(double dt, double time_constant) {
    return time_constant > 0 ? -std::expm1(-dt / time_constant) : 1.0;
}

struct Interval {
    double low = 0;
    double high = 0;

    [[nodiscard]] constexpr bool contains(double x) const { return x >= low && x <= high; }
    [[nodiscard]] constexpr double span() const { return high - low; }
};

/// The x in `bracket` at which f(x) = y, or nothing if f does not cross y there.
/// It allocates nothing when `f` is passed with std::cref.
std::optional<double> solve(const std::function<double(double)>& f, double y, Interval bracket);

}  // namespace dewline

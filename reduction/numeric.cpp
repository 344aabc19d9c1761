#include "reduction/numeric.hpp"

#include <cstdint>

#include <boost/math/tools/toms748_solve.hpp>

namespace dewline {

std::optional<double> solve(const std::function<double(double)>& f, double y, Interval bracket) {
    const auto residual = [&](double x) { return f(x) - y; };
    const double at_low = residual(bracket.low);
    const double at_high = residual(bracket.high);
    const bool crosses = (at_low <= 0 && at_high >= 0) || (at_low >= 0 && at_high <= 0);
    if (!crosses || !(bracket.span() > 0)) return std::nullopt;

    constexpr std::uintmax_t most_iterations = 200;
    const double resolution = 1e-13 * (bracket.span() + std::abs(bracket.high));
    std::uintmax_t iterations = most_iterations;
    const auto [low, high] = boost::math::tools::toms748_solve(
        residual, bracket.low, bracket.high, at_low, at_high,
        [&](double a, double b) { return std::abs(b - a) <= resolution; }, iterations);
    if (iterations >= most_iterations) return std::nullopt;
    return (low + high) / 2;
}

}  // namespace dewline

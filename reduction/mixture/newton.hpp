#pragma once

#include <array>
#include <functional>
#include <optional>
#include <stdexcept>

namespace dewline {

/// A calculation has no answer. The message says where and why.
class SolverError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

using Triple = std::array<double, 3>;

/// Where the first `count` residuals are within 1e-9 of zero, or nothing. Unknowns and residuals
/// are of the order of 1, and a residual that is not a number marks a place to keep out of. It
/// allocates nothing when `residuals` is passed with std::cref.
std::optional<Triple> solve_system(const std::function<Triple(const Triple&)>& residuals,
                                   Triple guess, std::size_t count);

}  // namespace dewline

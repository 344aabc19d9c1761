#include "reduction/mixture/newton.hpp"

#include <Eigen/LU>

namespace dewline {

std::optional<Triple> solve_system(const std::function<Triple(const Triple&)>& residuals,
                                   Triple guess, std::size_t count) {
    const auto size = static_cast<Eigen::Index>(count);
    const auto at = [&](const Eigen::Vector3d& x) {
        Eigen::Vector3d values(residuals({x[0], x[1], x[2]}).data());
        values.tail(3 - size).setZero();
        return values;
    };
    Eigen::Vector3d x(guess.data());
    Eigen::Vector3d f = at(x);
    for (int iteration = 0; iteration < 40 && f.allFinite(); ++iteration) {
        if (f.norm() < 1e-9) return Triple{x[0], x[1], x[2]};
        Eigen::Matrix3d slopes = Eigen::Matrix3d::Identity();
        for (Eigen::Index j = 0; j < size; ++j)
            slopes.col(j) = (at(x + 1e-6 * Eigen::Vector3d::Unit(j)) - f) / 1e-6;
        Eigen::Vector3d step = -(slopes.inverse() * f);
        const double before = f.norm();
        for (int halvings = 0; !((f = at(x + step)).norm() < before); ++halvings, step /= 2) {
            if (halvings == 20) return std::nullopt;
        }
        x += step;
    }
    return std::nullopt;
}

}  // namespace dewline

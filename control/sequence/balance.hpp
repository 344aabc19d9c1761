#pragma once

#include "control/rig/rig.hpp"

namespace dewline {

/// The mean readings of one single-phase point.
struct BalancePoint {
    std::int64_t id = 0;
    /// One for each of the rig's signals. Where it is `unknown`, a derived one is worked out.
    std::vector<double> values;
};

/// One of the rig file's [balances] over a set of points. Uncertainties are 95 % limits.
struct Closure {
    struct Row {
        std::int64_t point = 0;
        double heat_in = 0;
        double heat_out = 0;
        double above_room = 0;
        /// In, less out, less the loss by the rig file's conductance.
        double imbalance = 0;
        double U_imbalance = 0;
        /// It is within the balance's limit, or within its own uncertainty.
        bool closes = false;
    };

    std::vector<Row> rows;
    /// The points at which the balance's `when` does not hold, or a reading is missing.
    std::vector<std::int64_t> left_out;
    /// The conductance that closes the balance best, by least squares. It takes two points.
    double UA = unknown;
    /// The scatter about the fit, and the sensors' systematic errors, which all the points share.
    double U_UA = unknown;
};

Closure close_balance(const Rig& rig, const BalanceSpec& balance,
                      const std::vector<BalancePoint>& points);

}  // namespace dewline

#pragma once

#include <array>

#include "daq/reading.hpp"

namespace dewline {

/// A first-order lag that finds its time constant, within 1.5 times the one given, from a witness:
/// a measurement that follows the true lag, on any scale and with any offset.
///
/// It runs lags of several time constants side by side, and regresses the witness on each over all
/// the scans so far. Until one of them explains nearly all of it, the given one holds.
class LearntLag {
public:
    explicit LearntLag(Seconds nominal);

    /// The witness may be `unknown`.
    double update(double input, double witness, Seconds dt);

private:
    struct Candidate {
        double time_constant = 0;
        double value = unknown;
        double mean = 0;
        /// Sums about the means: of its squares, and of its products with the witness.
        double squares = 0;
        double products = 0;

        [[nodiscard]] double explained() const {
            return squares > 0 ? products * products / squares : 0;
        }
    };

    void learn(double witness);

    std::array<Candidate, 13> candidates_;
    double count_ = 0;
    double witness_mean_ = 0;
    double witness_squares_ = 0;
    /// Among the candidates, or between two.
    double place_ = 6;
};

}  // namespace dewline

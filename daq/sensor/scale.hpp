#pragma once

#include <cstdint>
#include <vector>

#include "daq/sensor/sensor.hpp"

namespace dewline {

/// Straight lines through pairs of signal and value.
class PointScale final : public Sensor {
public:
    enum class Ends : std::uint8_t {
        extend,        ///< The outer lines go on.
        over_range,    ///< Nothing is known beyond the points.
        current_loop,  ///< Open at 3.6 mA and below, over range at 21 mA and above (NAMUR NE 43).
    };

    /// Throws InputError unless there are two or more pairs, and each list rises or falls strictly.
    PointScale(std::vector<double> signals, std::vector<double> values, Ends ends);

    [[nodiscard]] Reading convert(double signal, double reference) const override;
    [[nodiscard]] double signal_for(double value, double reference) const override;

    /// From the least of the values to the greatest.
    [[nodiscard]] Interval values() const;

private:
    std::vector<double> signals_;
    std::vector<double> values_;
    Ends ends_;
};

/// A polynomial in the signal, valid over `signals`. Coefficients are SI, from the constant up.
class PolynomialScale final : public Sensor {
public:
    PolynomialScale(std::vector<double> coefficients, Interval signals);

    [[nodiscard]] Reading convert(double signal, double reference) const override;
    [[nodiscard]] double signal_for(double value, double reference) const override;

private:
    std::vector<double> coefficients_;
    Interval signals_;
};

}  // namespace dewline

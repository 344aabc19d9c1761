#pragma once

#include "daq/reading.hpp"

namespace dewline {

/// Converts between an electrical signal (V, A, ohm or Hz) and the quantity measured, in SI.
/// `reference` is what the sensor measures against: a thermocouple's cold junction, or the
/// atmosphere for a gauge transducer. It is zero where there is none.
class Sensor {
public:
    virtual ~Sensor() = default;

    [[nodiscard]] virtual Reading convert(double signal, double reference) const = 0;

    /// The signal that an ideal sensor gives, or `unknown` beyond its scale.
    [[nodiscard]] virtual double signal_for(double value, double reference) const = 0;

    /// How much of an error in the reference shows in the value.
    [[nodiscard]] virtual double reference_gain(double /*value*/, double /*reference*/) const {
        return 1;
    }

    /// What it means when the converter is at the end of its range.
    [[nodiscard]] virtual Status when_clipped() const { return Status::over_range; }

protected:
    /// Good, or over range if the value is not known.
    static Reading in_range(double value) {
        return std::isfinite(value) ? Reading{value, Status::good}
                                    : Reading{unknown, Status::over_range};
    }
};

}  // namespace dewline

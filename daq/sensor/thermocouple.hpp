#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "daq/sensor/sensor.hpp"

namespace dewline {

enum class ThermocoupleType : std::uint8_t { B, E, J, K, N, R, S, T };

inline constexpr Names<ThermocoupleType, 8> thermocouple_names{
    {"B", "E", "J", "K", "N", "R", "S", "T"}};

/// A thermocouple by the ITS-90 reference functions, in volts and kelvins.
class Thermocouple final : public Sensor {
public:
    explicit Thermocouple(ThermocoupleType type);

    /// Against 0 °C, or `unknown` outside the reference function's range.
    [[nodiscard]] double emf(double temperature) const;

    /// The temperatures that convert() can give.
    [[nodiscard]] Interval range() const { return range_; }

    /// Solves the reference function itself. NIST's inverse polynomials err by up to 0.06 K.
    [[nodiscard]] Reading convert(double signal, double reference) const override;
    [[nodiscard]] double signal_for(double value, double reference) const override;
    [[nodiscard]] double reference_gain(double value, double reference) const override;

    /// An amplifier with nothing on its input drifts to its rail.
    [[nodiscard]] Status when_clipped() const override { return Status::open; }

private:
    [[nodiscard]] double seebeck(double temperature) const;

    [[nodiscard]] double knot(std::size_t index) const;

    ThermocoupleType type_;
    Interval range_;
    /// At evenly spaced temperatures, so that a solution starts from a narrow bracket.
    std::array<double, 257> knot_emfs_{};
};

}  // namespace dewline

#pragma once

#include "daq/sensor/thermocouple.hpp"

namespace dewline {

/// Thermocouples in series between two places. Its value is the temperature of one over that of
/// the other, and its reference is the temperature of that other.
class Thermopile final : public Sensor {
public:
    Thermopile(ThermocoupleType type, unsigned pairs) : pair_(type), pairs_(pairs) {}

    [[nodiscard]] Reading convert(double signal, double reference) const override {
        Reading reading = pair_.convert(signal / pairs_, reference);
        reading.value -= reference;
        return reading;
    }
    [[nodiscard]] double signal_for(double value, double reference) const override {
        return pairs_ * pair_.signal_for(reference + value, reference);
    }
    [[nodiscard]] double reference_gain(double value, double reference) const override {
        return pair_.reference_gain(reference + value, reference) - 1;
    }
    [[nodiscard]] Status when_clipped() const override { return Status::open; }

private:
    Thermocouple pair_;
    double pairs_;
};

}  // namespace dewline

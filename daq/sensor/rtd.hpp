#pragma once

#include "daq/sensor/sensor.hpp"

namespace dewline {

/// Callendar–Van Dusen coefficients. The defaults are a Pt100 by IEC 60751.
struct RtdCurve {
    double r0 = 100;
    double a = 3.9083e-3;
    double b = -5.775e-7;
    double c = -4.183e-12;
};

/// A platinum resistance thermometer from −200 to 850 °C. Its signal is in ohms.
class Rtd final : public Sensor {
public:
    explicit Rtd(RtdCurve curve) : curve_(curve) {}

    [[nodiscard]] Reading convert(double signal, double reference) const override;
    [[nodiscard]] double signal_for(double value, double reference) const override;
    [[nodiscard]] Status when_clipped() const override { return Status::open; }

private:
    RtdCurve curve_;
};

}  // namespace dewline

#include "daq/sensor/rtd.hpp"

#include "reduction/units/unit.hpp"

namespace dewline {
namespace {

constexpr Interval platinum_range{ice_point - 200, ice_point + 850};

}  // namespace

Reading Rtd::convert(double signal, double /*reference*/) const {
    const auto resistance = [this](double temperature) { return signal_for(temperature, 0); };
    return in_range(solve(std::cref(resistance), signal, platinum_range).value_or(unknown));
}

double Rtd::signal_for(double value, double /*reference*/) const {
    if (!platinum_range.contains(value)) return unknown;
    const double t = value - ice_point;
    const double below_zero = t < 0 ? curve_.c * (t - 100) * t * t * t : 0;
    return curve_.r0 * (1 + curve_.a * t + curve_.b * t * t + below_zero);
}

}  // namespace dewline

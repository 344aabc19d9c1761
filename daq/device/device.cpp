#include "daq/device/device.hpp"

#include <algorithm>
#include <cmath>

namespace dewline {

Converter Converter::nominal(Interval range, std::uint32_t max_counts) {
    const double step = range.span() / max_counts;
    return {max_counts, {{range.low, step, 0, 0}, 0}, {{0, 1 / step, 0, 0}, range.low}};
}

std::uint32_t Converter::counts_for(double signal) const {
    const double nearest = std::round(to_counts(signal));
    return static_cast<std::uint32_t>(std::clamp(nearest, 0.0, static_cast<double>(max_counts)));
}

}  // namespace dewline

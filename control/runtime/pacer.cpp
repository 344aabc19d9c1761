#include "control/runtime/pacer.hpp"

#include <algorithm>
#include <cmath>

namespace dewline {

using std::chrono::duration_cast;

Seconds Pacer::take_virtual(Clock::time_point now, double speed) {
    // A simulation that falls behind catches up by a quarter of a second at most.
    due_ = std::max(due_, now - std::chrono::milliseconds(250)) +
           duration_cast<Clock::duration>(period_ / speed);
    return start_ + static_cast<double>(scans_++) * period_;
}

Seconds Pacer::take_real(Clock::time_point now) {
    // Scans keep to a fixed grid. Those that are missed are not made up for.
    const Seconds elapsed = now - origin_;
    due_ = origin_ + duration_cast<Clock::duration>(std::floor(elapsed / period_ + 1.25) * period_);
    return start_ + elapsed;
}

}  // namespace dewline

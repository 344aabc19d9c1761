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
    const Seconds elapsed =
        std::max<Seconds>(now - origin_, last_ ? *last_ + Seconds{1e-6} : Seconds{});
    last_ = elapsed;
    due_ = origin_ + duration_cast<Clock::duration>(std::floor(elapsed / period_ + 1.25) * period_);
    return start_ + elapsed;
}

std::optional<Seconds> Pacer::take_from_card(Clock::time_point now, std::size_t waiting) {
    if (!last_ || waiting == 0) return std::nullopt;
    const Seconds taken = now - origin_ - static_cast<double>(waiting - 1) * period_;
    const Seconds step = taken - *last_;
    if (step > 2 * period_ + Seconds{0.25}) return std::nullopt;
    last_ = *last_ + std::clamp(step, 0.99 * period_, 1.01 * period_);
    due_ = origin_ + duration_cast<Clock::duration>(*last_ + period_);
    return start_ + *last_;
}

}  // namespace dewline

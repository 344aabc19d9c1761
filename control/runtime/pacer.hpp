#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include "daq/reading.hpp"

namespace dewline {

/// Says when each scan is due and what time it is. A real rig's time is the monotonic clock's. A
/// simulated rig's moves by one period a scan, whatever the clock does, so a seed fixes its run.
class Pacer {
public:
    using Clock = std::chrono::steady_clock;

    Pacer(Seconds start, Seconds period, Clock::time_point now)
        : start_(start), period_(period), origin_(now), due_(now) {}

    [[nodiscard]] Clock::time_point due() const { return due_; }

    /// For a simulation that slows down: what it was behind by is not made up.
    void forgive(Clock::time_point now) { due_ = now; }

    /// These give the rig time of a scan that is made `now`. `speed` may be infinite.
    Seconds take_real(Clock::time_point now);
    Seconds take_virtual(Clock::time_point now, double speed);
    /// For a scan that a card's clock times, when the card has samples for so many. Such scans are
    /// a period apart, give or take what keeps them in step with the monotonic clock, even when
    /// they are made in a rush. It gives nothing if scans were left out, and take_real() then
    /// serves.
    std::optional<Seconds> take_from_card(Clock::time_point now, std::size_t waiting);
    /// The rig time by the monotonic clock.
    [[nodiscard]] Seconds time_at(Clock::time_point now) const { return start_ + (now - origin_); }

private:
    Seconds start_;
    Seconds period_;
    Clock::time_point origin_;
    Clock::time_point due_;
    std::uint64_t scans_ = 0;
    /// From the origin to the last scan's time.
    std::optional<Seconds> last_;
};

}  // namespace dewline

#pragma once

#include <span>
#include <vector>

#include "daq/device/device.hpp"

namespace dewline {

/// Keeps a card's latest frames, each with one conversion of every input, and averages them over
/// a whole number of cycles. Hum of that period, and its harmonics, then cancel. The frames need
/// not be evenly spaced. Only the constructor allocates.
class Averager {
public:
    struct Plan {
        /// From one frame to the next.
        Seconds spacing{};
        Seconds cycle{};
        std::size_t most_cycles = 1;
        /// How much more is kept, for a reader that has fallen behind.
        Seconds spare{};
    };

    /// There is one of `max_counts` for each input.
    Averager(const Plan& plan, std::vector<std::uint32_t> max_counts);

    void add(Seconds t, std::span<const std::uint32_t> counts);
    /// The next frame does not follow on from the last.
    void break_off() { first_ = count_; }

    /// Of all the frames that were ever added.
    [[nodiscard]] std::size_t count() const { return count_; }
    [[nodiscard]] const Plan& plan() const { return plan_; }

    /// Over as many cycles as there are before the frame `end`. False if there is not one.
    bool average(std::size_t end, std::span<Sample> samples) const;

private:
    [[nodiscard]] double time_of(std::size_t frame) const { return times_[frame % times_.size()]; }

    Plan plan_;
    std::vector<std::uint32_t> max_counts_;
    std::vector<double> times_;
    std::vector<std::uint32_t> counts_;
    std::size_t first_ = 0;
    std::size_t count_ = 0;
};

/// The cycles of the mains that fit between two scans, from one to a second's worth.
std::size_t cycles_in(Seconds scan, Seconds cycle);

}  // namespace dewline

#include "daq/card/averager.hpp"

#include <algorithm>
#include <cmath>

namespace dewline {

std::size_t cycles_in(Seconds scan, Seconds cycle) {
    return static_cast<std::size_t>(std::max(std::min(scan, Seconds{1}) / cycle + 1e-6, 1.0));
}

Averager::Averager(const Plan& plan, std::vector<std::uint32_t> max_counts)
    : plan_(plan),
      max_counts_(std::move(max_counts)),
      times_(static_cast<std::size_t>(
                 (static_cast<double>(plan.most_cycles) * plan.cycle + plan.spare) / plan.spacing) +
             4),
      counts_(times_.size() * max_counts_.size()) {}

void Averager::add(Seconds t, std::span<const std::uint32_t> counts) {
    const std::size_t place = count_++ % times_.size();
    times_[place] = t.count();
    std::ranges::copy(counts, std::span(counts_).subspan(place * counts.size()).begin());
    first_ = std::max(first_, count_ - std::min(count_, times_.size()));
}

/// Each frame stands for the time that is nearer to it than to any other.
bool Averager::average(std::size_t end, std::span<Sample> samples) const {
    if (end <= first_) return false;
    const double half = plan_.spacing.count() / 2;
    const double last = time_of(end - 1) + half;
    const double cycles =
        std::min(std::floor((last - time_of(first_) + half) / plan_.cycle.count() + 1e-6),
                 static_cast<double>(plan_.most_cycles));
    if (cycles < 1) return false;
    const double start = last - cycles * plan_.cycle.count();
    std::ranges::fill(samples, Sample{});
    double until = last;
    for (std::size_t frame = end; frame-- > first_ && until > start + 1e-6 * half;) {
        const double from =
            std::max(start, frame > first_ ? (time_of(frame - 1) + time_of(frame)) / 2 : start);
        const std::size_t place = frame % times_.size() * samples.size();
        for (std::size_t i = 0; i < samples.size(); ++i) {
            const std::uint32_t counts = counts_[place + i];
            samples[i].counts += (until - from) * counts;
            samples[i].clipped = samples[i].clipped || counts == 0 || counts >= max_counts_[i];
        }
        until = from;
    }
    for (Sample& sample : samples) sample.counts /= last - until;
    return true;
}

}  // namespace dewline

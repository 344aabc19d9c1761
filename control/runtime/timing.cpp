#include "control/runtime/timing.hpp"

#include <algorithm>
#include <numeric>

#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

namespace dewline {
namespace {

/// Below the kernel's interrupt threads, at 50, on which a card's driver may depend.
constexpr int scan_priority = 40;

}  // namespace

void Histogram::add(Seconds time) {
    const double bin = std::ceil(bins_per_octave * std::log2(std::max(time / finest, 1.0)));
    counts_[std::min(static_cast<std::size_t>(bin), counts_.size() - 1)].fetch_add(
        1, std::memory_order_relaxed);
}

Seconds Histogram::quantile(double share) const {
    const auto all =
        static_cast<double>(std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0}));
    double seen = 0;
    for (std::size_t bin = 0; bin < counts_.size(); ++bin) {
        seen += static_cast<double>(counts_[bin]);
        if (seen > 0 && seen >= share * all)
            return finest * std::exp2(static_cast<double>(bin) / bins_per_octave);
    }
    return Seconds{unknown};
}

void ScanTiming::add(Seconds late, Seconds busy, Seconds period) {
    lateness.add(late);
    work.add(busy);
    if (late + busy > period) ++overruns;
}

bool set_real_time(bool wanted) {
    // An ordinary thread's timers are otherwise allowed to be 50 µs late.
    prctl(PR_SET_TIMERSLACK, 1UL);
    const sched_param parameters{.sched_priority = wanted ? scan_priority : 0};
    return sched_setscheduler(0, (wanted ? SCHED_FIFO : SCHED_OTHER) | SCHED_RESET_ON_FORK,
                              &parameters) == 0 &&
           wanted;
}

bool lock_memory() {
    rlimit limit{};
    const bool unlimited = geteuid() == 0 || (getrlimit(RLIMIT_MEMLOCK, &limit) == 0 &&
                                              limit.rlim_cur == RLIM_INFINITY);
    return unlimited && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
}

}  // namespace dewline

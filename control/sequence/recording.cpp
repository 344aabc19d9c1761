#include "control/sequence/recording.hpp"

#include <algorithm>

namespace dewline {

Recording::Recording(const Rig& rig)
    : scans_per_bin_(std::max<std::size_t>(
          std::min(rig.scans_in(Seconds{0.1}), rig.scans_in(rig.steady.recording) / 2), 1)),
      bins_((rig.scans_in(rig.steady.recording) + scans_per_bin_ - 1) / scans_per_bin_),
      values_(rig.recorded * bins_),
      last_(rig.recorded) {}

void Recording::clear() {
    scans_ = 0;
}

void Recording::add(std::span<const Reading> readings, Moment when) {
    if (scans_ == 0) start_ = when;
    end_ = when;
    const bool new_bin = scans_ % scans_per_bin_ == 0;
    for (SignalId signal = 0; signal < last_.size(); ++signal) {
        double& bin = values_[signal * bins_ + scans_ / scans_per_bin_];
        bin = (new_bin ? 0 : bin) + readings[signal].value / static_cast<double>(scans_per_bin_);
        last_[signal] = readings[signal];
    }
    ++scans_;
}

}  // namespace dewline

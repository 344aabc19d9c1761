#include "control/loop/experiment.hpp"

namespace dewline {

std::optional<double> Experiment::next(double measurement, Seconds dt) {
    elapsed_ += dt;
    if (elapsed_ > test_.duration) return std::nullopt;
    if (elapsed_ <= test_.duration / 10) {
        band_ = {std::fmin(band_.low, measurement), std::fmax(band_.high, measurement)};
        return rest_;
    }
    if (test_.kind == TestKind::relay) swing(measurement, dt);
    return rest_ + move_;
}

void Experiment::swing(double measurement, Seconds dt) {
    swinging_for_ += dt;
    const bool crossed =
        move_ * direction_ > 0 ? measurement > band_.high : measurement < band_.low;
    if (!crossed && swinging_for_ < test_.duration / 4) return;
    // Quick swings show only the ratio of the gain to the time constant.
    if (swinging_for_ < test_.duration / 16)
        band_ = {band_.low - band_.span() / 4, band_.high + band_.span() / 4};
    move_ = -move_;
    swinging_for_ = {};
}

}  // namespace dewline

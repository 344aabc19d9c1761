#include "reduction/statistics/sliding_window.hpp"

#include <algorithm>
#include <cmath>

#include "reduction/numeric.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {

void SlidingWindow::add(double sample) {
    if (size_ == 0) origin_ = sample;
    if (full()) {
        const double oldest = ring_[next_] - origin_;
        sum_ -= oldest;
        sum_squares_ -= oldest * oldest;
        sum_weighted_ -= sum_;
        --size_;
    }
    const double y = sample - origin_;
    sum_ += y;
    sum_squares_ += y * y;
    sum_weighted_ += static_cast<double>(size_) * y;
    ++size_;
    ring_[next_] = sample;
    next_ = (next_ + 1) % ring_.size();
    if (next_ == 0) sum_afresh();
}

void SlidingWindow::clear() {
    next_ = size_ = 0;
    sum_ = sum_squares_ = sum_weighted_ = 0;
}

/// Once a lap, so that rounding cannot pile up and the origin follows the signal.
void SlidingWindow::sum_afresh() {
    origin_ = dewline::mean(ring_);
    sum_ = sum_squares_ = sum_weighted_ = 0;
    for (std::size_t k = 0; k < ring_.size(); ++k) {
        const double y = ring_[k] - origin_;
        sum_ += y;
        sum_squares_ += y * y;
        sum_weighted_ += static_cast<double>(k) * y;
    }
}

double SlidingWindow::mean() const {
    return size_ == 0 ? unknown : origin_ + sum_ / static_cast<double>(size_);
}

double SlidingWindow::deviation() const {
    if (size_ < 2) return 0;
    const auto n = static_cast<double>(size_);
    return std::sqrt(std::max(sum_squares_ - sum_ * sum_ / n, 0.0) / (n - 1));
}

double SlidingWindow::drift() const {
    if (size_ < 2) return 0;
    const auto n = static_cast<double>(size_);
    const double slope = (sum_weighted_ - (n - 1) / 2 * sum_) / (n * (n * n - 1) / 12);
    return slope * (n - 1);
}

}  // namespace dewline

#pragma once

#include <cstddef>
#include <vector>

namespace dewline {

/// Mean, deviation and drift of the latest samples, in constant time per sample on average.
/// Only the constructor allocates.
class SlidingWindow {
public:
    /// `capacity` is at least 2.
    explicit SlidingWindow(std::size_t capacity) : ring_(capacity) {}

    void add(double sample);
    void clear();

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool full() const { return size_ == ring_.size(); }
    [[nodiscard]] double mean() const;
    [[nodiscard]] double deviation() const;
    /// How far the least-squares line rises from the first sample to the last.
    [[nodiscard]] double drift() const;

private:
    void sum_afresh();

    std::vector<double> ring_;
    std::size_t next_ = 0;
    std::size_t size_ = 0;
    // Sums of y, y² and k y, where y is a sample less `origin_` and k is 0 for the oldest.
    double origin_ = 0;
    double sum_ = 0;
    double sum_squares_ = 0;
    double sum_weighted_ = 0;
};

}  // namespace dewline

#include <random>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "reduction/statistics/sample.hpp"
#include "reduction/statistics/sliding_window.hpp"
#include "reduction/uncertainty/propagation.hpp"

namespace dewline::testing {
namespace {

TEST(Sample, EffectiveCountOnPaper) {
    // About the mean of 2.5 the squares sum to 5, r_1 = 1.25/5, and r_2 is negative.
    const std::vector<double> ramp{1, 2, 3, 4};
    EXPECT_DOUBLE_EQ(effective_count(ramp), 4 / (1 + 2 * 0.75 * 0.25));
    EXPECT_DOUBLE_EQ(standard_deviation(ramp), std::sqrt(5.0 / 3));
    EXPECT_NEAR(student_t95(10), 2.228, 5e-4);
    EXPECT_EQ(random_uncertainty(std::vector<double>(50, 1e6 + 0.1)), 0);
}

TEST(Sample, IntervalHoldsTheMeanOfCorrelatedNoise) {
    std::mt19937_64 random(1);
    std::normal_distribution<double> normal;
    int held = 0;
    int held_naively = 0;
    for (int trial = 0; trial < 1000; ++trial) {
        std::vector<double> series{normal(random)};
        while (series.size() < 600)
            series.push_back(0.9 * series.back() + std::sqrt(0.19) * normal(random));
        held += std::abs(mean(series)) <= random_uncertainty(series) ? 1 : 0;
        held_naively +=
            std::abs(mean(series)) <= 1.96 * standard_deviation(series) / std::sqrt(600) ? 1 : 0;
    }
    EXPECT_NEAR(held, 950, 25);
    EXPECT_LT(held_naively, 400);
}

RC_GTEST_PROP(SlidingWindow, AgreesWithWorkingItOutAfresh, ()) {
    const auto capacity = *rc::gen::inRange<std::size_t>(2, 20);
    const auto steps = *rc::gen::container<std::vector<int>>(
        capacity + *rc::gen::inRange<std::size_t>(0, 60), rc::gen::inRange(-1000, 1000));
    SlidingWindow window(capacity);
    std::vector<double> all;
    for (const int step : steps) window.add(all.emplace_back(1.4e6 + 0.37 * step));

    const std::span<const double> last = std::span(all).last(capacity);
    const double middle = static_cast<double>(capacity - 1) / 2;
    double products = 0;
    double squares = 0;
    for (std::size_t k = 0; k < capacity; ++k) {
        products += (static_cast<double>(k) - middle) * (last[k] - mean(last));
        squares += std::pow(static_cast<double>(k) - middle, 2);
    }
    RC_ASSERT(std::abs(window.mean() - mean(last)) < 1e-8);
    RC_ASSERT(std::abs(window.deviation() - standard_deviation(last)) < 1e-4);
    RC_ASSERT(std::abs(window.drift() - products / squares * 2 * middle) < 1e-6);
}

TEST(Propagation, ErrorsOfOneSourceAddOrCancel) {
    const auto model = [](std::span<const double> in, std::span<double> out) {
        out[0] = in[0] + in[1];
        out[1] = in[0] - in[1];
    };
    const std::vector<double> values{10, 20};
    const std::vector<Uncertainty> errors{{3, 0.3}, {4, 0.4}};
    Propagation apart(model, {0, 1}, 2);
    apart.linearise(values, errors);
    EXPECT_NEAR(apart.combine(0, errors).systematic, 5, 1e-9);
    EXPECT_NEAR(apart.shares()[1].systematic, 4, 1e-9);

    Propagation together(model, {0, 0}, 2);
    together.linearise(values, errors);
    EXPECT_NEAR(together.combine(0, errors).systematic, 7, 1e-9);
    EXPECT_NEAR(together.combine(1, errors).systematic, 1, 1e-9);
    EXPECT_NEAR(together.combine(1, errors).random, 0.5, 1e-9);
}

TEST(Propagation, StepsBackAtTheEdgeOfATable) {
    Propagation edge([](std::span<const double> in,
                        std::span<double> out) { out[0] = in[0] <= 1 ? 2 * in[0] : NAN; },
                     {0}, 1);
    const std::vector<Uncertainty> error{{0.1, 0}};
    edge.linearise(std::vector{1.0}, error);
    EXPECT_NEAR(edge.combine(0, error).total(), 0.2, 1e-9);
}

}  // namespace
}  // namespace dewline::testing

#include "control/loop/pid.hpp"

#include <random>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "control/loop/staging.hpp"

namespace dewline::testing {
namespace {

constexpr Seconds second{1};
constexpr Seconds tenth{0.1};

Pid make_pid(PidGains gains, double rate_limit = INFINITY) {
    Pid pid({.gains = gains, .limits = {-100, 100}, .rate_limit = rate_limit});
    pid.restart(0);
    return pid;
}

TEST(Pid, AddsItsTermsWhateverTheStep) {
    Pid coarse = make_pid({2, Seconds{4}});
    Pid fine = make_pid({2, Seconds{4}});
    const PidInput input{.setpoint = 5, .measurement = 2, .feed_forward = 10};
    for (int i = 0; i < 10; ++i) fine.update(input, tenth);
    EXPECT_DOUBLE_EQ(coarse.update(input, second), 10 + 2 * 3 + 2 * 3 / 4.0);
    EXPECT_NEAR(fine.output(), coarse.output(), 1e-12);
}

TEST(Pid, TheDerivativeIsFilteredAndIgnoresTheSetpoint) {
    Pid pid = make_pid({.gain = 1, .derivative_time = Seconds{8}});
    pid.update({}, second);
    EXPECT_DOUBLE_EQ(pid.update({.setpoint = 10}, second), 10);
    // The filter's time is 8 s / 8.
    EXPECT_NEAR(pid.update({.setpoint = 10, .measurement = 1}, second), 9 - 8 * (1 - std::exp(-1)),
                1e-12);
}

TEST(Pid, DoesNotWindUpAtALimitACeilingOrABlockedActuator) {
    for (const PidInput& stuck :
         {PidInput{.setpoint = 150}, PidInput{.setpoint = 50, .ceiling = 40},
          PidInput{.setpoint = 5, .blocked = Blocked::upward}}) {
        Pid pid = make_pid({1, second});
        for (int i = 0; i < 1000; ++i) pid.update(stuck, second);
        EXPECT_EQ(pid.limited(), Blocked::upward);
        EXPECT_DOUBLE_EQ(pid.update({}, second), 0);
    }
}

TEST(Pid, ChangesOfModeAndOfGainsMakeNoBump) {
    Pid pid = make_pid({5});
    const PidInput input{.setpoint = 4, .measurement = 1, .feed_forward = 20};
    pid.track(42);
    EXPECT_DOUBLE_EQ(pid.update(input, second), 42);
    pid.set_gains({9});
    EXPECT_DOUBLE_EQ(pid.update(input, second), 42);
    EXPECT_DOUBLE_EQ(pid.update({.setpoint = 4, .measurement = 2, .feed_forward = 20}, second),
                     42 - 9);
}

RC_GTEST_PROP(Pid, KeepsToItsLimitsAndItsRate,
              (const std::vector<std::pair<short, short>>& inputs)) {
    Pid pid = make_pid({*rc::gen::inRange(-20, 20) + 0.5, Seconds{3}, second}, 7);
    for (const auto& [setpoint, measurement] : inputs) {
        const double before = pid.output();
        const double after = pid.update({1.0 * setpoint, 1.0 * measurement}, tenth);
        RC_ASSERT(std::abs(after) <= 100 && std::abs(after - before) <= 0.7 + 1e-9);
    }
}

constexpr StagingSettings boiler{3200, 0.02, 10, 320, Seconds{2}};

RC_GTEST_PROP(Staging, MeetsAnyDemandFromAnyOther, ()) {
    Staging staging(boiler);
    for (int move = 0; move < 3; ++move) {
        const double demand = *rc::gen::resize(100, rc::gen::inRange(0, 6401));
        for (int scan = 0; scan < 800; ++scan) {
            const double wiper = staging.wiper();
            staging.update(demand, tenth);
            RC_ASSERT(std::abs(staging.wiper() - wiper) <= 0.002 + 1e-12);
        }
        RC_ASSERT(std::abs(staging.power() - demand) < 1e-6);
        RC_ASSERT(staging.blocked() == Blocked::no);
    }
}

TEST(Staging, TheVariacIsLinearised) {
    Staging staging(boiler);
    for (int scan = 0; scan < 500; ++scan) staging.update(800, tenth);
    EXPECT_DOUBLE_EQ(staging.wiper(), 0.5);
    EXPECT_EQ(staging.stages_on(), 0);
}

TEST(Staging, ARampThroughEveryStageLeavesNoBumpInTheBoiler) {
    Staging staging(boiler);
    for (int scan = 0; scan < 500; ++scan) staging.update(300, tenth);
    double bump = 0;  // The error in power, through the boiler's lag.
    std::size_t most_on = 0;
    for (int scan = -60'000; scan <= 60'000; ++scan) {
        const double demand = 6300 - std::abs(scan) / 10.0;
        staging.update(demand, tenth);
        bump += (staging.power() - demand - bump) * 0.1 / 90;
        most_on = std::max(most_on, staging.stages_on());
        ASSERT_LT(std::abs(staging.power() - demand), 0.55 * 320);
        ASSERT_LT(std::abs(bump), 3.5) << demand;
    }
    EXPECT_EQ(most_on, 10);
    EXPECT_EQ(staging.stages_on(), 0);
}

TEST(Staging, NoiseAtAThresholdDoesNotChatter) {
    Staging staging(boiler);
    std::mt19937_64 random(1);
    std::normal_distribution<double> noise(0, 50);
    int switchings = 0;
    for (int scan = 0; scan < 36'000; ++scan) {
        const std::size_t before = staging.stages_on();
        staging.update(0.85 * 3200 + noise(random), tenth);
        switchings += staging.stages_on() != before ? 1 : 0;
    }
    EXPECT_EQ(switchings, 1);
}

}  // namespace
}  // namespace dewline::testing

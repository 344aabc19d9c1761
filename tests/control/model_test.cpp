#include <cmath>
#include <numbers>

#include <gtest/gtest.h>

#include "control/loop/swings.hpp"
#include "control/model/dynamics.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

Swings swings_of(double period, double halves_in) {
    Swings swings;
    for (int second = 0; second < 8 * period; ++second) {
        const double phase = 2 * std::numbers::pi * second / period;
        swings.add(Seconds{second}, 5 + std::sin(phase) * std::exp2(-second / halves_in), 1e-4);
    }
    return swings;
}

TEST(Swings, FindAnOscillationThatLastsAndNotOneThatDiesAway) {
    for (const double period : {20.0, 64.0, 900.0}) {
        EXPECT_TRUE(swings_of(period, 1e9).oscillating());
        EXPECT_NEAR(swings_of(period, 1e9).period().count(), period, 1);
        EXPECT_FALSE(swings_of(period, 0.7 * period).oscillating());
    }
}

TEST(PathCourse, IsTheStepResponseOfADeadTimeAndALag) {
    const std::vector<double> course =
        path_course({.dead_time = 10, .lag = 40}, std::vector<double>(200, 1), 0.5);
    EXPECT_EQ(course[18], 0);
    EXPECT_NEAR(course[99], 1 - std::exp(-1.0), 0.01);
}

TEST(SimulationKeys, EachChangesWhatItNames) {
    // How far a probe has risen, some time after the rig was started from cold.
    const auto risen = [](const std::string& line, const std::string& probe, double seconds) {
        TestRig test(acrc_rig_with("[simulation]\n" + line));
        test.run(Seconds{1});
        const double before = test.simulation->probe(probe);
        test.start(acrc_matrix("300,50,1418,3"));
        test.run(Seconds{seconds});
        return std::abs(test.simulation->probe(probe) - before);
    };
    for (const auto& [line, probe, seconds] : {std::tuple{"pump_lag = '900 s'", "m_coriolis", 3},
                                               {"chiller_lag = '10 h'", "T_water_in", 1200},
                                               {"chiller_delay = '900 s'", "T_water_in", 20},
                                               {"boiler_lag = '900 s'", "T_boiler_surface", 20},
                                               {"wall_lag = '10 h'", "T_wall_60", 1200},
                                               {"pressure_lag = '900 s'", "P_test_in", 100}})
        EXPECT_LT(risen(line, probe, seconds), risen("", probe, seconds) / 2) << line;
    EXPECT_NE(risen("UA_water = '30 W/K'", "T_water_out", 100), risen("", "T_water_out", 100));
}

TEST(Predictive, AllocatesNothingWhileItMovesTheRig) {
    if (!counts_allocations()) GTEST_SKIP() << "a sanitizer has the allocator";
    TestRig test(shipped_rig("nist-plate"));
    const std::string matrix = "q_flux [kW/m2],T_vapor [C]\n30,40\n";
    test.start(matrix);
    test.run(Seconds{150});
    test.apply(command::Pause{});
    ASSERT_EQ(test.now().strategy, Strategy::predictive);

    test.apply(command::Setpoint{1, 45e3});
    const std::size_t before = allocations_on_this_thread();
    test.run(Seconds{600});
    EXPECT_EQ(allocations_on_this_thread(), before);
    EXPECT_NEAR(test.value("q_flux"), 45e3, 2.5e3);
}

}  // namespace
}  // namespace dewline::testing

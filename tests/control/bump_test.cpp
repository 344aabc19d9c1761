#include <gtest/gtest.h>

#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

/// Nothing hides what the integral does.
Rig without_feed_forward(const std::string& lines = "") {
    return acrc_rig_with(
        "without = ['interlocks', 'loops.wall.feed_forward', 'loops.wall.fade', "
        "'loops.bath.feed_forward']\n" +
        lines);
}

const std::string row = acrc_matrix("300,60,1150,3");

TEST(Bumps, StartingAMatrixLeavesEveryOutputWhereTheOperatorHadIt) {
    for (const Rig& rig : {acrc_rig(), without_feed_forward()}) {
        TestRig test(rig);
        test.apply(command::Arm{});
        const std::map<std::string, double> by_hand{{"mass_flux", 0.45},
                                                    {"quality", 600},
                                                    {"bath", 0.4},
                                                    {"wall", 288},
                                                    {"water_rise", 0.5}};
        for (const auto& [loop, value] : by_hand) {
            ASSERT_FALSE(test.apply(command::LoopOutput{test.loop(loop), value}));
            test.run(Seconds{30});
        }
        test.start(row);
        test.scan();
        for (const auto& [loop, value] : by_hand)
            EXPECT_NEAR(test.value(loop + ".output"), value,
                        0.05 * rig.loops[test.loop(loop)].pid.limits.span())
                << loop;
        test.finish();
        EXPECT_EQ(test.points.size(), 1);
    }
}

TEST(Bumps, FromColdAnOutputBeginsAtItsStartOrItsSafeValue) {
    TestRig test(without_feed_forward("outputs.bath_heater.start = '37 %'"));
    test.start(row);
    EXPECT_NEAR(test.value("bath_heater"), 0.37, 0.01);
    ASSERT_TRUE(test.run_until(
        [&] { return test.now().loops[test.loop("wall")].state != LoopState::bad_input; }));
    EXPECT_NEAR(test.value("chiller"), ice_point + 20, 0.5);
}

TEST(Bumps, OneLostReadingMovesNothingAndALongerLossIsResumedFrom) {
    TestRig test(without_feed_forward());
    test.start(row);
    ASSERT_TRUE(
        test.run_until([&] { return test.now().sequence.activity == Activity::recording; }));
    for (const double outage : {0.1, 1.0}) {
        const double before = test.value("chiller");
        test.tamper = [](const std::string& channel, Sample& sample) {
            sample.clipped = channel == "T_wall_0";
        };
        test.run(Seconds{outage});
        EXPECT_EQ(test.value("chiller"), outage < 0.2 ? before : ice_point + 20);
        test.tamper = {};
        test.scan();
        EXPECT_NEAR(test.value("chiller"), before, 1);
    }
}

}  // namespace
}  // namespace dewline::testing

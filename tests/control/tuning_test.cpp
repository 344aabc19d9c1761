#include "control/loop/tuning.hpp"

#include <random>

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "control/sequence/order.hpp"
#include "control/signal/learnt_lag.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Optional;
using namespace std::chrono_literals;

TEST(Tuning, FindsRandomProcessesThroughNoise) {
    for (std::uint64_t seed = 1; seed <= 12; ++seed) {
        std::mt19937_64 random(seed);
        const auto between = [&](double low, double high) {
            return std::uniform_real_distribution(low, high)(random);
        };
        const double gain = between(0.5, 4) * (seed % 2 == 0 ? 1 : -1);
        const double lag = between(10, 100);
        const double delay = between(0, 30);
        const auto after = [&](double t) { return gain * lag_step(std::max(t - delay, 0.0), lag); };
        Response response;
        for (int row = 0; row < 500; ++row) {
            const double t = row;
            response.add(t, (t < 50 ? 3 : 4) - (t < 300 ? 0 : 2),
                         7 + after(t - 50) - 2 * after(t - 300) + between(-0.01, 0.01));
        }
        const ProcessModel model = fit_process(response).model;
        EXPECT_NEAR(model.gain / gain, 1, 0.01) << seed;
        EXPECT_NEAR(model.time_constant.count() / lag, 1, 0.02) << seed;
        EXPECT_NEAR(model.dead_time.count(), delay, 0.6) << seed;
    }
}

TEST(Tuning, RefusesAnOutputThatIgnoresTheInput) {
    Response response;
    for (int t = 0; t < 200; ++t) response.add(t, t < 20 ? 0 : 1, t % 2);
    EXPECT_THAT(error_of([&] { fit_process(response); }), HasSubstr("explains less than half"));
}

TEST(LearntLag, FollowsAWitnessOfAnyScaleAndIgnoresNoise) {
    std::mt19937_64 random(1);
    std::normal_distribution noise(0.0, 0.03);
    for (const double lag : {68.0, 97.0, 112.0}) {
        LearntLag learning(90s);
        LearntLag misled(90s);
        double truth = 0;
        double nominal = 0;
        for (int t = 0; t < 1200; ++t) {
            const double power = t < 10 || t > 600 ? 0 : 1000;
            truth += (power - truth) * lag_step(1, lag);
            nominal += (power - nominal) * lag_step(1, 90);
            const double learnt = learning.update(power, 0.7 + truth / 200 + noise(random), 1s);
            ASSERT_NEAR(misled.update(power, noise(random), 1s), nominal, 0.1);
            if (t > 600) {
                ASSERT_NEAR(learnt, truth, 3) << lag;
            }
        }
    }
}

class LiveTest : public ::testing::Test {
protected:
    LiveTest() {
        test.start(acrc_matrix("300,50,1200,3"));
        test.run(300s);
    }

    Refusal step(const std::string& loop, double size) {
        return test.apply(command::Test{test.loop(loop), {TestKind::step, size, 100s}});
    }
    LoopStatus status() { return test.scan().loops[test.loop("quality")]; }

    TestRig test{acrc_rig()};
};

TEST_F(LiveTest, StepsAndThenHandsTheLoopBack) {
    EXPECT_EQ(step("quality", 200), "pause the matrix first");
    test.apply(command::Pause{});
    EXPECT_THAT(step("quality", 9000), Optional(HasSubstr("outside")));
    const double rest = test.value("quality.output");
    ASSERT_FALSE(step("quality", 200));
    EXPECT_EQ(step("wall", 1), "a test is running already");
    test.run(9s);
    EXPECT_EQ(test.value("quality.output"), rest);
    test.run(2s);
    EXPECT_EQ(test.value("quality.output"), rest + 200);
    test.run(89s);
    EXPECT_EQ(status().mode, LoopMode::automatic);
    EXPECT_NEAR(test.value("quality.output"), rest, 50);
}

TEST_F(LiveTest, ATripEndsItForGood) {
    test.apply(command::Pause{});
    ASSERT_FALSE(step("quality", 200));
    test.run(20s);
    test.apply(command::Stop{});
    ASSERT_FALSE(test.apply(command::Reset{}));
    ASSERT_FALSE(test.apply(command::Arm{}));
    test.run(100s);
    EXPECT_EQ(status().mode, LoopMode::manual);
    EXPECT_EQ(test.value("quality.output"), 0);
}

TEST_F(LiveTest, NeverGoesAboveTheLoopsCeiling) {
    test.apply(command::Pause{});
    const double rest = test.value("quality.output");
    ASSERT_FALSE(step("quality", 3000));
    EXPECT_FALSE(test.run_until([&] { return test.value("quality.output") > rest + 300; }, 30s));
    EXPECT_EQ(status().mode, LoopMode::automatic);
}

TEST_F(LiveTest, ALeadDoesNotOffsetALoopWhileAnotherIsInManual) {
    test.apply(command::Pause{});
    test.apply(command::Mode{test.loop("quality"), LoopMode::manual});
    ASSERT_FALSE(test.apply(command::Setpoint{test.loop("quality"), 0.3}));
    test.run(1500s);
    EXPECT_NEAR(test.value("delta_T"), 3, 0.1);
}

TEST_F(LiveTest, AFadedLoopThatIsPutInAutoGetsToItsSetpoint) {
    test.apply(command::Pause{});
    test.apply(command::Mode{test.loop("pressure"), LoopMode::manual});
    test.apply(command::Setpoint{test.loop("pressure"), 1500e3});
    test.scan();
    test.apply(command::Mode{test.loop("pressure"), LoopMode::automatic});
    test.run(2000s);
    EXPECT_NEAR(test.value("P_sat"), 1500e3, 5e3);
}

Plan ordered(const Rig& rig, const std::string& rows) {
    Plan plan = Plan::of(parse_matrix(rig, acrc_matrix(rows), "matrix.csv"));
    shorten_moves(rig, plan);
    return plan;
}

TEST(Order, RaisesThePressureSinceTheBathCoolsSlowly) {
    const std::string rows = "300,50,1600,3\n300,50,1200,3\n9000,50,1300,3\n300,50,1400,3";
    EXPECT_THAT(ordered(acrc_rig(), rows).order, ElementsAre(1, 3, 0));
    EXPECT_THAT(ordered(acrc_rig_with("without = ['order']"), rows).order, ElementsAre(0, 1, 3));
}

RC_GTEST_PROP(Order, TakesEachPendingRowOnce, ()) {
    static const Rig rig = acrc_rig();
    std::string rows;
    for (int count = *rc::gen::inRange(1, 20); count > 0; --count) {
        rows += std::to_string(*rc::gen::inRange(40, 700)) + "," +
                std::to_string(*rc::gen::inRange(5, 95)) + ",1418,3\n";
    }
    Plan plan = ordered(rig, rows);
    RC_ASSERT(plan.order.size() == plan.count(RowState::pending));
    for (const std::size_t row : plan.order) {
        RC_ASSERT(plan.next_pending().value_or(99) == row);
        plan.rows[row].state = RowState::recorded;
    }
    RC_ASSERT(!plan.next_pending());
}

}  // namespace
}  // namespace dewline::testing

#include <gmock/gmock.h>

#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::ElementsAre;

class Alarm : public ::testing::Test {
protected:
    void room(double celsius) {
        test.apply(command::Enter{1, ice_point + celsius});
        test.run(Seconds{3});
    }
    [[nodiscard]] const AlarmStatus& status(const std::string& name) const {
        return test.now().alarms[test.alarm(name)];
    }
    [[nodiscard]] std::vector<std::string> log_of(const std::string& name) const {
        std::vector<std::string> log;
        for (const Event& event : test.events) {
            if (event.source == name) log.push_back(event.message + (event.notify ? "!" : ""));
        }
        return log;
    }

    TestRig test{acrc_rig_with(R"(
        channels.room = { unit = "C", typed = ["0 C", "99 C"] }
        alarms.warm = { watch = "room", above = "30 C", delay = "2 s" }
        alarms.hot = { watch = "room", above = "40 C", latching = true, severity = "critical" })")};
};

TEST_F(Alarm, OnlyALatchingOneOutlastsItsCause) {
    EXPECT_FALSE(status("warm").standing);  // A reading that is missing is not a high one.
    room(45);
    room(20);
    EXPECT_FALSE(status("warm").standing);
    EXPECT_TRUE(status("hot").standing);
    test.apply(command::Acknowledge{});
    test.scan();
    EXPECT_FALSE(status("hot").standing);
    EXPECT_THAT(log_of("hot"),
                ElementsAre("hot: room is 45 C, above 40 C!", "cleared", "acknowledged"));
    EXPECT_EQ(test.now().state, RigState::safe);
}

TEST_F(Alarm, AShelvedOneIsStoredButTellsNoOneUntilItsTimeIsUp) {
    EXPECT_TRUE(test.apply(command::Shelve{test.alarm("warm"), std::chrono::hours{25}}));
    EXPECT_FALSE(test.apply(command::Shelve{test.alarm("warm"), Seconds{60}}));
    room(35);
    test.run(Seconds{60});
    EXPECT_THAT(log_of("warm"), ElementsAre("warm: room is 35 C, above 30 C", "no longer shelved",
                                            "warm: room is 35 C, above 30 C!"));
}

}  // namespace
}  // namespace dewline::testing

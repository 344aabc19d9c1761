#include <gmock/gmock.h>

#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::HasSubstr;

class ByHand : public ::testing::Test {
protected:
    ByHand() {
        test.tamper = [this](const std::string& channel, Sample& sample) {
            sample.clipped = channel == lost;
        };
        test.apply(command::Arm{});
    }

    void set(const std::string& loop, double value) {
        ASSERT_FALSE(test.apply(command::LoopOutput{test.loop(loop), value}));
        test.run(Seconds{5});
    }
    std::string alarm() {
        const AlarmStatus& status = test.now().alarms[test.alarm("driven-blind")];
        return status.standing ? *status.message : "";
    }

    std::string lost;
    TestRig test{acrc_rig_with("without = ['interlocks']")};
};

TEST_F(ByHand, AHeaterWhoseSensorGoesIsSwitchedOffAndStaysOff) {
    set("bath", 0.6);
    lost = "T_air";
    test.run(Seconds{10});
    EXPECT_EQ(alarm(), "");
    lost = "T_bath";
    test.run(Seconds{2.5});
    lost = "";
    test.run(Seconds{10});
    EXPECT_EQ(test.value("bath_heater"), 0);
    EXPECT_THAT(alarm(), HasSubstr("T_bath has no reading, and bath.output was made safe"));
}

TEST_F(ByHand, OneThatIsSwitchedOnBlindStaysOnUnderTheAlarm) {
    lost = "T_bath";
    test.scan();
    set("bath", 0.6);
    EXPECT_EQ(test.value("bath_heater"), 0.6);
    EXPECT_THAT(alarm(), HasSubstr("is still on"));
}

TEST_F(ByHand, CoolingGoesOnUnderTheAlarm) {
    set("water_rise", 0.8);
    lost = "T_water_in";
    test.run(Seconds{10});
    EXPECT_EQ(test.value("water_valve"), 0.8);
    EXPECT_THAT(alarm(), HasSubstr("T_water_in"));
}

}  // namespace
}  // namespace dewline::testing

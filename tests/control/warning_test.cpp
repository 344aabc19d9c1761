#include <gmock/gmock.h>

#include "control/safety/warnings.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(Warnings, NoShippedRigHasAny) {
    for (const char* name :
         {"acrc", "acrc-comedi", "acrc-single-phase", "padova", "nist-plate", "boiling"})
        EXPECT_THAT(rig_warnings(shipped_rig(name)), IsEmpty()) << name;
}

TEST(Warnings, EachWayOfBeingUnprotectedIsNamed) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"outputs.pump.keeps_running = false", "output \"pump\" is not in [safety] trip"},
        {"without = ['interlocks']", "outputs and no interlock"},
        {"interlocks.low_flow.when = 'pump > 5'", "can never hold"},
        {"interlocks.low_flow.when = 'pump > 0.5 && pump < 0.4'", "can never hold"},
        {"interlocks.low_flow.when = 'boiler > 7000 || P_test_in > 4e6'", "can never hold"},
        {"outputs.variac.needs = 'm_coriolis > 1'", "\"needs\" can never hold"},
        {"interlocks.low_water.below = 0", "m_water_meter can never pass"},
        {"interlocks.overpressure.above = '23000 kPa'", "P_test_in can never pass"},
        {"interlocks.frost = { watch = 'T_water_in', below = 5 }", "limit of -268.1 C"},
        {"alarms.dry = { watch = 'x_avg', above = 95 }", "x_avg can never pass"},
        {"reducer.diameter.uncertainty = 0.02", "uncertainty of \"diameter\""},
        {"channels.m_coriolis.uncertainty = 0.1", "uncertainty of \"m_coriolis\""},
        {"channels.V_ref.channel = 1", "an NI counter"}};
    for (const auto& [line, warning] : cases)
        EXPECT_THAT(rig_warnings(acrc_rig_with(line)), Contains(HasSubstr(warning))) << line;
}

TEST(Warnings, ANarrowConditionIsNotTakenForAnImpossibleOne) {
    for (const std::string when : {"pump > 0.5 && pump < 0.5001", "heater_1 == 1 && contactor == 0",
                                   "abs(T_bath - 300) < 0.01", "G > 700 && x_avg < 0.1"})
        EXPECT_THAT(rig_warnings(acrc_rig_with("interlocks.low_flow.when = '" + when + "'")),
                    IsEmpty())
            << when;
}

TEST(Warnings, TheyAreSaidAgainAtArming) {
    TestRig test(acrc_rig_with("without = ['interlocks']"));
    EXPECT_FALSE(test.apply(command::Arm{}));
    EXPECT_THAT(test.events.back().message, HasSubstr("no interlock"));
}

}  // namespace
}  // namespace dewline::testing

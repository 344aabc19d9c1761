#include <gmock/gmock.h>

#include "control/rig_file/load.hpp"
#include "daq/file/text_file.hpp"
#include "daq/sensor/thermopile.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using namespace std::chrono_literals;

std::string first_row(const std::string& rig) {
    const std::vector<std::string> lines =
        split(read_text(source_path("rigs/" + rig + "-matrix.csv"), 1U << 20U), '\n');
    return lines.at(0) + "\n" + lines.at(1);
}

TEST(OtherRigs, EachFaultTripsItsInterlockAndTheHeatGoesOff) {
    const std::map<std::string, std::map<std::string, std::string>> own{
        {"padova",
         {{"pump-stop", "low_flow"},
          {"water-loss", "low_water"},
          {"overpressure", "overpressure"}}},
        {"nist-plate", {{"water-loss", "low_water"}, {"valve-stuck", "overpressure"}}},
        {"boiling",
         {{"pump-stop", "low_flow"},
          {"open-thermocouple", "hot_tube"},  // An unreadable wall counts as a hot one.
          {"chiller-loss", "overpressure"},
          {"supply-stuck", "stuck_supply"}}}};
    for (auto [name, faults] : own) {
        faults.insert(
            {{"open-thermocouple", "bad_reading"}, {"frozen-pressure", "frozen_pressure"}});
        for (const auto& [fault, interlock] : faults) {
            SCOPED_TRACE(name + " with " + fault);
            TestRig test(shipped_rig(name));
            test.start(first_row(name));
            test.run(200s);
            ASSERT_FALSE(test.heaters_off());
            test.fault(fault);
            test.run_until([&] { return test.now().state == RigState::tripped; }, 600s);
            EXPECT_EQ(test.first_out(), interlock);
            EXPECT_TRUE(test.heaters_off());
        }
    }
}

TEST(OtherRigs, AScanAllocatesNothing) {
    if (!counts_allocations()) GTEST_SKIP() << "under a sanitizer";
    for (const std::string name : {"padova", "nist-plate", "boiling"}) {
        TestRig test(shipped_rig(name));
        test.start(first_row(name));
        test.run(20s);
        const std::size_t before = allocations_on_this_thread();
        test.run(20s);
        EXPECT_EQ(allocations_on_this_thread(), before) << name;
    }
}

TEST(OtherRigs, GasInTheChamberRaisesAnAlarmAndFlagsThePoint) {
    TestRig test(shipped_rig("nist-plate"));
    test.fault("air-leak");
    test.start(first_row("nist-plate"));
    test.finish();
    EXPECT_TRUE(test.now().alarms[test.alarm("non_condensable_gas")].active);
    EXPECT_THAT(test.points.at(0).point.flags, Contains("non_condensable_gas"));
}

TEST(OtherRigs, ThePlatesUncertaintyNeverJumpsWithItsChoiceOfTerms) {
    TestRig test(shipped_rig("nist-plate"));
    test.start(first_row("nist-plate"));
    test.run(300s);
    const std::size_t terms = index_of(test.rig.reducer->layout().results, "terms", "result");
    for (int scan = 0; scan < 1000; ++scan) {
        const Snapshot& now = test.scan();
        ASSERT_LT(now.of_results[0].systematic, 2500);
        ASSERT_EQ(now.of_results[terms].total(), 0);
    }
}

TEST(OtherRigs, ImpossibleGeometryIsRefused) {
    const auto error = [](const std::string& rig, const std::string& lines) {
        return error_of([&] { shipped_rig(rig, lines); });
    };
    EXPECT_THAT(error("boiling", "[reducer]\nouter_diameter = '7 mm'"), HasSubstr("more than"));
    EXPECT_THAT(error("boiling", "[reducer]\nz_2 = '2 m'"), HasSubstr("beyond"));
    EXPECT_THAT(error("boiling", "[reducer]\nstations = 6"), HasSubstr("T_outer_6"));
    EXPECT_THAT(error("padova", "[reducer]\nstations = 2"), HasSubstr("has no"));
    EXPECT_THAT(error("nist-plate",
                      "[reducer]\nwell_y_1 = '0 mm'\nwell_y_2 = '0 mm'\n"
                      "well_y_3 = '0 mm'\nwell_y_4 = '0 mm'"),
                HasSubstr("apart"));
    EXPECT_THAT(error("padova", "without = ['loops.qualty']"), HasSubstr("\"quality\""));
}

TEST(Thermopile, ReadsADifferenceAtItsOwnTemperature) {
    // Type T gives 0.790 mV at 20 °C and 1.196 mV at 30 °C.
    const Thermopile pile(ThermocoupleType::T, 4);
    EXPECT_NEAR(pile.convert(4 * 0.406e-3, ice_point + 20).value, 10, 0.03);
    EXPECT_NEAR(pile.convert(pile.signal_for(-0.7, 300), 300).value, -0.7, 1e-9);
    EXPECT_NEAR(pile.reference_gain(10, ice_point + 20), -0.021, 0.002);
}

}  // namespace
}  // namespace dewline::testing

#include <sstream>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "daq/file/text_file.hpp"
#include "daq/sensor/rtd.hpp"
#include "daq/sensor/scale.hpp"
#include "daq/sensor/thermocouple.hpp"
#include "tests/support/files.hpp"

namespace dewline::testing {
namespace {

class EachThermocouple : public ::testing::TestWithParam<std::string_view> {
protected:
    Thermocouple sensor{thermocouple_names.parse(GetParam(), "type")};
};

INSTANTIATE_TEST_SUITE_P(Its90, EachThermocouple, ::testing::ValuesIn(thermocouple_names.words));

TEST_P(EachThermocouple, AgreesWithEveryEntryOfNistsTable) {
    const auto path = public_path(fmt::format("its90/type_{}.tab", lower_case(GetParam())));
    if (!std::filesystem::exists(path)) GTEST_SKIP() << "no " << path;
    const std::string text = read_text(path, 1U << 20U);
    double direction = 1;
    double entries = 0;
    for (const std::string& line : split(text.substr(0, text.find('*')), '\n')) {
        if (line.find("°C") != std::string::npos)
            direction = line.find("-1") != std::string::npos ? -1 : 1;
        std::istringstream cells(line);
        double celsius = 0;
        cells >> celsius;
        for (double millivolts = 0; cells >> millivolts; celsius += direction, ++entries) {
            EXPECT_NEAR(1e3 * sensor.emf(ice_point + celsius), millivolts, 0.0005 + 1e-9)
                << celsius;
        }
    }
    EXPECT_GT(entries, sensor.range().span());
}

TEST_P(EachThermocouple, InvertsTheReferenceFunction) {
    for (int step = 0; step <= 5000; ++step) {
        const double T = std::lerp(sensor.range().low, sensor.range().high, step / 5000.0);
        ASSERT_NEAR(sensor.convert(sensor.emf(T), ice_point).value, T, 0.001);
        ASSERT_NEAR(sensor.convert(sensor.signal_for(T, 298.15), 298.15).value, T, 0.001);
    }
    EXPECT_EQ(sensor.convert(0.1, ice_point).status, Status::over_range);
    EXPECT_EQ(sensor.convert(-0.011, ice_point).status, Status::over_range);
}

// From the NIST ITS-90 tables, at 100 °C and near the top of each type's range.
TEST(Thermocouple, MatchesSpotValues) {
    const std::array<std::array<double, 3>, 8> spots{{{0.033, 1800, 13.591},
                                                      {6.319, 1000, 76.373},
                                                      {5.269, 1200, 69.553},
                                                      {4.096, 1300, 52.410},
                                                      {2.774, 1300, 47.513},
                                                      {0.647, 1700, 20.222},
                                                      {0.646, 1700, 17.947},
                                                      {4.279, 400, 20.872}}};
    for (std::size_t type = 0; type < spots.size(); ++type) {
        const Thermocouple sensor(static_cast<ThermocoupleType>(type));
        EXPECT_NEAR(1e3 * sensor.emf(ice_point + 100), spots[type][0], 0.0005);
        EXPECT_NEAR(1e3 * sensor.emf(ice_point + spots[type][1]), spots[type][2], 0.0005);
    }
}

TEST(Thermocouple, TypeBRefusesTheVoltagesThatItGivesTwice) {
    EXPECT_EQ(Thermocouple(ThermocoupleType::B).convert(0, ice_point).status, Status::over_range);
}

// The resistances are those of IEC 60751's table.
TEST(Rtd, FollowsIec60751) {
    const Rtd pt100({});
    EXPECT_NEAR(pt100.convert(138.5055, 0).value, ice_point + 100, 1e-4);
    EXPECT_NEAR(pt100.convert(60.2558, 0).value, ice_point - 100, 2e-4);
    EXPECT_EQ(pt100.convert(1, 0).status, Status::over_range);
}

TEST(Scale, ACurrentLoopKnowsWhenItIsBroken) {
    const PointScale loop({4e-3, 20e-3}, {0, 1600}, PointScale::Ends::current_loop);
    EXPECT_DOUBLE_EQ(loop.convert(12e-3, 0).value, 800);
    EXPECT_NEAR(loop.convert(3.9e-3, 0).value, -10, 1e-9);
    EXPECT_EQ(loop.convert(0, 0).status, Status::open);
    EXPECT_EQ(loop.convert(22e-3, 0).status, Status::over_range);
}

TEST(Scale, ATableInterpolatesEitherWayAndStopsAtItsEnds) {
    const PointScale table({3, 2, 0}, {10, 20, 60}, PointScale::Ends::over_range);
    EXPECT_DOUBLE_EQ(table.convert(1, 0).value, 40);
    EXPECT_DOUBLE_EQ(table.signal_for(15, 0), 2.5);
    EXPECT_EQ(table.convert(3.1, 0).status, Status::over_range);
    EXPECT_THROW(PointScale({0, 2, 1}, {0, 1, 2}, PointScale::Ends::extend), InputError);
}

}  // namespace
}  // namespace dewline::testing

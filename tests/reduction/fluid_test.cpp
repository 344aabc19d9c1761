#include <gtest/gtest.h>

#include "daq/fluids/fluid_library.hpp"
#include "reduction/fluid/water.hpp"

namespace dewline::testing {
namespace {

// Kenney et al. (1994) give a glide of 5.2 K at their 35 °C, and Nu = 629 for h = 7287 W/m²K.
TEST(R407C1994, HasThePapersState) {
    const auto fluid = find_fluid("r407c1994");
    const Saturation state = fluid->saturation(1418e3);
    EXPECT_NEAR(state.vapor.temperature - state.liquid.temperature, 5.2, 0.05);
    EXPECT_NEAR(fluid->temperature(state, 0.5), 308.15, 0.1);
    EXPECT_NEAR(7287 * 7.04e-3 / fluid->saturation(1413.5e3).liquid.conductivity, 629, 0.5);
    EXPECT_NEAR(state.liquid.specific_heat, 1320, 5);
}

TEST(R407C1994, BubblePressureInvertsTheFit) {
    const auto fluid = find_fluid("R407C-1994");
    for (int kPa = 300; kPa <= 2500; kPa += 100) {
        EXPECT_NEAR(fluid->bubble_pressure(fluid->saturation(1e3 * kPa).liquid.temperature),
                    1e3 * kPa, 1e-3);
    }
}

TEST(R407C1994, KeepsTheSubcoolingThatThePrintedEquationsLose) {
    const auto fluid = find_fluid("R407C-1994");
    const Saturation state = fluid->saturation(1418e3);
    EXPECT_NEAR(state.quality(fluid->liquid_enthalpy(1418e3, state.liquid.temperature - 10)), -0.09,
                0.005);
}

TEST(R407C1994, NeverExtrapolates) {
    const auto fluid = find_fluid("R407C-1994");
    EXPECT_TRUE(std::isnan(fluid->saturation(2501e3).latent_heat()));
    EXPECT_TRUE(std::isnan(fluid->saturation(299e3).liquid.density));
    EXPECT_TRUE(std::isnan(fluid->bubble_pressure(400)));
    EXPECT_TRUE(std::isnan(fluid->bubble_pressure(unknown)));
}

TEST(Water, AgreesWithIapws95) {
    EXPECT_NEAR(water_specific_heat(278.15), 4205.04, 0.4);
    EXPECT_NEAR(water_specific_heat(298.15), 4181.31, 0.4);
    EXPECT_NEAR(water_specific_heat(353.15), 4196.75, 0.4);
    EXPECT_TRUE(std::isnan(water_specific_heat(380)));
}

}  // namespace
}  // namespace dewline::testing

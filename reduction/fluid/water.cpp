#include "reduction/fluid/water.hpp"

#include <array>

#include "reduction/numeric.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

double water_specific_heat(double temperature) {
    // A least-squares fit to IAPWS-95 as CoolProp 6.8 gives it, within 0.01 %.
    static constexpr std::array fit{4219.288, -334.809,  1120.246, -2043.942,
                                    2273.641, -1363.561, 344.891};
    const double hundreds = (temperature - ice_point) / 100;
    return Interval{0, 1}.contains(hundreds) ? polynomial(fit, hundreds) : unknown;
}

}  // namespace dewline

#pragma once

#include "reduction/fluid/fluid.hpp"

namespace dewline {

/// R32/R125/R134a (23/25/52 % by mass) by the fits of Kenney et al. (1994), Table A.1.
/// The paper states no range; 300 to 2500 kPa is assumed.
class R407C1994 final : public Fluid {
public:
    [[nodiscard]] std::string name() const override { return "R407C-1994"; }
    [[nodiscard]] std::string source() const override;
    [[nodiscard]] std::map<std::string, double> mass_fractions() const override {
        return {{"R32", 0.23}, {"R125", 0.25}, {"R134a", 0.52}};
    }
    [[nodiscard]] Interval pressure_range() const override { return {300e3, 2500e3}; }
    [[nodiscard]] Saturation saturation(double pressure) const override;
    [[nodiscard]] double bubble_pressure(double temperature) const override;
};

}  // namespace dewline

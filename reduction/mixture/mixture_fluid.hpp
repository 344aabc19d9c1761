#pragma once

#include "reduction/mixture/mixture.hpp"

namespace dewline {

/// A mixture at one composition, as a fluid. Its temperature follows the true glide.
class MixtureFluid final : public Fluid {
public:
    explicit MixtureFluid(Charge charge) : charge_(std::move(charge)) {}

    [[nodiscard]] std::string name() const override { return charge_.name(); }
    [[nodiscard]] std::string source() const override;
    [[nodiscard]] std::map<std::string, double> mass_fractions() const override;
    [[nodiscard]] Interval pressure_range() const override { return charge_.table->pressure; }
    [[nodiscard]] Saturation saturation(double pressure) const override;
    [[nodiscard]] double bubble_pressure(double temperature) const override;
    [[nodiscard]] double temperature(const Saturation& state, double quality) const override;
    [[nodiscard]] double vapor_enthalpy(double pressure, double temperature) const override;

private:
    Charge charge_;
};

}  // namespace dewline

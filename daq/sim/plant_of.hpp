#pragma once

#include <algorithm>
#include <utility>

#include "daq/sim/dynamics.hpp"
#include "reduction/reducer/fields.hpp"
#include "reduction/text/names.hpp"

namespace dewline {

/// The standard deviations of the sensors' noise, which are the same in every plant.
namespace noise {
inline constexpr Tolerance rate{.relative = 0.003};
inline constexpr Tolerance pressure{.absolute = 500};
inline constexpr Tolerance temperature{.absolute = 0.02};
}  // namespace noise

/// An actuator's command, or what it does with nothing wired to it.
inline double or_else(double command, double unwired) {
    return std::isnan(command) ? unwired : command;
}

inline double fraction(double command) {
    return std::clamp(or_else(command, 0), 0.0, 1.0);
}

/// A plant whose actuators, probes and truths are structs of doubles, in the order of its layout.
template <class Actuators, class Probes, class Truths>
class PlantOf : public Plant {
public:
    [[nodiscard]] const PlantLayout& layout() const final { return layout_; }

    void step(double dt, std::span<const double> actuators, std::uint32_t faults) final {
        faults_ = faults;
        time_ += dt;
        advance(dt, to_fields<Actuators>(actuators));
    }

    void observe(std::span<double> probes, std::span<double> truths) const final {
        from_fields(probes_, probes);
        from_fields(truths_, truths);
    }

protected:
    PlantOf(PlantLayout layout, std::shared_ptr<const Fluid> fluid, std::uint64_t seed)
        : fluid_(std::move(fluid)), random_(seed), layout_(std::move(layout)) {}

    virtual void advance(double dt, const Actuators& commands) = 0;

    /// `trouble` is of an enumeration that follows the layout's faults.
    [[nodiscard]] bool has(auto trouble) const {
        return (faults_ >> static_cast<unsigned>(trouble) & 1U) != 0;
    }

    /// Keeps a fault from taking the plant to states that the fluid has no properties for.
    [[nodiscard]] Saturation state_at(double pressure) const {
        const Interval range = fluid_->pressure_range();
        return fluid_->saturation(std::clamp(pressure, range.low, range.high));
    }

    /// A lag within 25 % of `time_constant`.
    Lag lag(double time_constant, double initial) {
        return {time_constant * mismatch(random_, 0.25), initial};
    }

    std::shared_ptr<const Fluid> fluid_;
    Random random_;
    double time_ = 0;
    Probes probes_{};
    Truths truths_{};

private:
    PlantLayout layout_;
    std::uint32_t faults_ = 0;
};

}  // namespace dewline

#pragma once

#include "daq/card/card.hpp"

namespace dewline {

/// A rig's simulated cards share one plant, so they are made by a Simulation, and not by this.
class SimulatedSetup final : public DeviceSetup {
public:
    explicit SimulatedSetup(Section& section)
        : plant(section.text("plant")), mains_cycle(read_mains_cycle(section)) {}

    [[nodiscard]] std::unique_ptr<Device> make() const override {
        throw DeviceError("a simulated card needs its plant");
    }

    std::string plant;
    std::optional<Seconds> mains_cycle;
    /// The rig file's [simulation], which is kept here so that no control code has it.
    Setting changes;
};

}  // namespace dewline

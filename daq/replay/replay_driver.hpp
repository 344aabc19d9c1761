#pragma once

#include "daq/device/driver.hpp"
#include "daq/replay/replay_device.hpp"

namespace dewline {

class ReplaySetup final : public DeviceSetup {
public:
    explicit ReplaySetup(Section& section);

    [[nodiscard]] std::unique_ptr<Device> make() const override {
        return make_replay_device(settings);
    }

    ReplaySettings settings;
};

}  // namespace dewline

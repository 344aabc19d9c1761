#pragma once

#include <string>
#include <vector>

#include "daq/device/device.hpp"

namespace dewline {

class DeviceInUse : public DeviceError {
public:
    DeviceInUse(const std::string& device, int owner);

    /// The process that has it, or 0 if that cannot be seen.
    int owner;
};

/// Devices that this process owns, among all of Dewline on this machine and whoever the user. A
/// claim is a name in the kernel's abstract socket space: it needs no shared folder, and it goes
/// with the process however that ends.
class Claims {
public:
    Claims() = default;
    ~Claims() { release(); }
    Claims(const Claims&) = delete;
    Claims& operator=(const Claims&) = delete;

    /// These throw DeviceInUse. A device is the same by any of its names.
    void take_file(const std::string& path);
    void take_address(const std::string& host, unsigned port);
    /// For something that has neither. `device` is for the error.
    void take_name(const std::string& name, const std::string& device) {
        take("name " + name, device);
    }

    void release();

private:
    void take(const std::string& key, const std::string& device);

    std::vector<std::pair<std::string, int>> held_;
};

}  // namespace dewline

#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dewline {

/// A serial port, or an instrument on USB.
struct PortInfo {
    std::string path;
    /// "serial" or "usb-tmc", as a rig file's "link" has it.
    std::string link;
    /// Its maker, model and serial number, if it is on USB.
    std::string description;
    /// A path that stays the same when it is plugged in elsewhere, or empty.
    std::string lasting_path;
};

/// From what the kernel lists below `root`. Nothing is opened.
std::vector<PortInfo> list_ports(const std::filesystem::path& root = "/");

}  // namespace dewline

#include "daq/remote/port_list.hpp"

#include <algorithm>
#include <fstream>

#include "reduction/text/text.hpp"

namespace dewline {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> sorted_entries(const fs::path& folder) {
    std::error_code absent;
    std::vector<fs::path> all(fs::directory_iterator(folder, absent), {});
    std::ranges::sort(all);
    return all;
}

std::string attribute(const fs::path& file) {
    std::string text;
    std::getline(std::ifstream(file), text);
    return std::string(trim(text));
}

/// A port belongs to an interface, and that to the USB device which has the names.
std::string usb_description(const fs::path& port) {
    std::error_code absent;
    fs::path device = fs::canonical(port / "device", absent);
    for (int up = 0; up < 3 && !fs::exists(device / "idVendor", absent); ++up)
        device = device.parent_path();
    std::vector<std::string> words;
    for (const char* name : {"manufacturer", "product", "serial"}) {
        if (const std::string word = attribute(device / name); !word.empty()) words.push_back(word);
    }
    return fs::exists(device / "idVendor", absent) ? join(words, ", ") : "";
}

}  // namespace

std::vector<PortInfo> list_ports(const fs::path& root) {
    std::vector<PortInfo> ports;
    std::error_code absent;
    for (const fs::path& port : sorted_entries(root / "sys/class/tty")) {
        // The kernel lists a few UARTs that are not there, as of type 0.
        if (!fs::exists(port / "device", absent) || attribute(port / "type") == "0") continue;
        ports.push_back({"/dev/" + port.filename().string(), "serial", usb_description(port)});
        for (const fs::path& name : sorted_entries(root / "dev/serial/by-id")) {
            if (fs::read_symlink(name, absent).filename() == port.filename())
                ports.back().lasting_path = "/dev/serial/by-id/" + name.filename().string();
        }
    }
    for (const fs::path& port : sorted_entries(root / "sys/class/usbmisc")) {
        if (port.filename().string().starts_with("usbtmc"))
            ports.push_back({"/dev/" + port.filename().string(), "usb-tmc", usb_description(port)});
    }
    return ports;
}

}  // namespace dewline

#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "daq/device/claim.hpp"
#include "daq/device/wiring.hpp"
#include "daq/settings/section.hpp"

namespace dewline {

/// Devices of different sources cannot be mixed in a rig.
enum class DataSource : std::uint8_t { real, simulated, replayed };

/// One entry of [devices], as its driver has read it.
class DeviceSetup {
public:
    virtual ~DeviceSetup() = default;

    /// Not yet open.
    [[nodiscard]] virtual std::unique_ptr<Device> make() const = 0;
    /// For a card, whose ports can be opened a few at a time: the same device with nothing that it
    /// can do without, for when its outputs have to be made safe and it will not open.
    [[nodiscard]] virtual std::unique_ptr<Device> make_bare() const { return nullptr; }

    /// Takes whatever no other process may use meanwhile. Throws DeviceInUse.
    virtual void claim(Claims& /*claims*/) const {}
    /// The device file, which no other device of the rig may have, or empty.
    [[nodiscard]] virtual std::string file() const { return {}; }
    /// The time from one reading to the next, if it is not read in every scan.
    [[nodiscard]] virtual Seconds poll() const { return {}; }
    /// It takes a voltage at an instant, and so takes the hum of the mains with it.
    [[nodiscard]] virtual bool lets_hum_in() const { return false; }

    /// These take the place of the driver's functions, where a port depends on its device.
    virtual std::optional<InputWiring> read_input(Section& /*section*/,
                                                  const Unit& /*unit*/) const {
        return std::nullopt;
    }
    virtual std::optional<OutputWiring> read_output(Section& /*section*/,
                                                    const Unit& /*unit*/) const {
        return std::nullopt;
    }
};

/// For Driver::read_device, where a set-up's constructor reads its keys.
template <class Setup>
std::shared_ptr<const DeviceSetup> read_setup(Section& section) {
    return std::make_shared<const Setup>(section);
}

/// Gives the text of a file by its name, and keeps it with the rig.
using KeepFile = std::function<std::string(const std::string& name)>;

/// A kind of device. Its functions read its keys of a rig file, and throw InputError.
struct Driver {
    std::string_view name;
    DataSource source = DataSource::real;
    /// What the three functions may read.
    std::vector<std::string> device_keys;
    std::vector<std::string> input_keys;
    std::vector<std::string> output_keys;

    std::shared_ptr<const DeviceSetup> (*read_device)(Section& section) = nullptr;
    /// `unit` is the channel's or the output's.
    InputWiring (*read_input)(Section& section, const Unit& unit) = nullptr;
    OutputWiring (*read_output)(Section& section, const Unit& unit) = nullptr;

    /// A key that its outputs have, by which a replay knows whose they were. The last driver whose
    /// key is there is taken.
    std::string output_mark;
    /// Turns a fault code as a manual gives it into the port's signal, if the two can differ.
    double (*signal_of_code)(const Port& port, double code) = nullptr;
    /// Takes the place of `read_device`, for a device that is described by a further file.
    std::shared_ptr<const DeviceSetup> (*read_device_and_files)(Section& section,
                                                                const KeepFile& keep) = nullptr;
};

/// As daq/CMakeLists.txt lists them.
const std::vector<Driver>& drivers();

}  // namespace dewline

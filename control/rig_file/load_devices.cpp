#include <algorithm>

#include <fmt/core.h>

#include "control/rig_file/loader.hpp"
#include "daq/sim/simulated_driver.hpp"

namespace dewline::loader {
namespace {

/// Those of every driver, since a template may have keys for several.
std::vector<std::string> with_drivers_keys(std::vector<std::string> keys,
                                           std::vector<std::string> Driver::* which) {
    for (const Driver& driver : drivers()) {
        for (const std::string& key : driver.*which) {
            if (std::ranges::count(keys, key) == 0) keys.push_back(key);
        }
    }
    return keys;
}

DeviceSpec read_device(Draft& rig, Section& section) {
    check_keys(rig, section, with_drivers_keys({"driver", "fault_codes"}, &Driver::device_keys));
    require_identifier(section, section.name());
    const Driver* driver = section.parsed("driver", [](const std::string& name) {
        const auto found = std::ranges::find(drivers(), lower_case(name), &Driver::name);
        if (found == drivers().end())
            throw InputError("unknown driver " + in_quotes(name) + " " +
                             suggest(name, names_of(drivers())));
        return &*found;
    });
    const KeepFile keep = [&](const std::string& name) {
        std::string text = rig.read(name);
        if (std::ranges::count(rig.files, name, &SourceFile::path) == 0)
            rig.files.push_back({name, text});
        return text;
    };
    DeviceSpec device{section.name(), section.origin(), driver,
                      driver->read_device != nullptr
                          ? driver->read_device(section)
                          : driver->read_device_and_files(section, keep)};
    if (section.has("fault_codes")) device.fault_codes = section.quantities("fault_codes", {});
    section.finish();
    return device;
}

void refuse_pair(const Section& section, const DeviceSpec& device, const DeviceSpec& other) {
    for (const auto& [apart, word] :
         {std::pair{DataSource::simulated, "simulated"}, {DataSource::replayed, "replay"}}) {
        if ((other.driver->source == apart) != (device.driver->source == apart))
            section.fail(fmt::format("{} and real devices cannot be mixed: see {}", word,
                                     in_quotes(other.name)));
    }
    if (device.driver->source == DataSource::simulated && device.driver != other.driver)
        section.fail("a built-in plant and an FMU cannot be mixed: see " + in_quotes(other.name));
    if (const auto* card = device.as<SimulatedSetup>();
        card != nullptr && card->plant != other.as<SimulatedSetup>()->plant)
        section.fail("plant", "all devices simulate one plant");
    if (!device.setup->file().empty() && device.setup->file() == other.setup->file())
        section.fail("path", "the device " + in_quotes(other.name) + " has this path too");
}

template <class Wired>
Wired read_wiring(const Rig& rig, Section& section, const Unit& unit,
                  std::optional<Wired> (DeviceSetup::*own)(Section&, const Unit&) const,
                  Wired (*Driver::*read)(Section&, const Unit&)) {
    const std::size_t device = section.parsed(
        "device", [&](const std::string& name) { return index_of(rig.devices, name, "device"); });
    const std::optional<Wired> by_device = (*rig.devices[device].setup.*own)(section, unit);
    Wired wiring = by_device ? *by_device : (rig.devices[device].driver->*read)(section, unit);
    wiring.device = device;
    return wiring;
}

}  // namespace

void read_devices(Draft& rig, Section& file) {
    std::vector<Section> devices = entries(rig, file, "devices", "device");
    declare_each(rig, devices, [&](Section& section) {
        const DeviceSpec device = read_device(rig, section);
        for (const DeviceSpec& other : rig.devices) refuse_pair(section, device, other);
        rig.devices.push_back(device);
    });
}

void read_simulation(Draft& rig, Section& file) {
    if (!file.has("simulation") || !rig.simulated()) return;
    const auto* card = rig.devices.front().as<SimulatedSetup>();
    if (card == nullptr) file.fail("simulation", "[simulation] is for a built-in plant");
    auto changed = std::make_shared<SimulatedSetup>(*card);
    changed->changes = file.child("simulation").table();
    rig.devices.front().setup = std::move(changed);
}

const std::vector<std::string>& input_keys() {
    static const std::vector<std::string> keys = with_drivers_keys({"device"}, &Driver::input_keys);
    return keys;
}

const std::vector<std::string>& output_keys() {
    static const std::vector<std::string> keys =
        with_drivers_keys({"device", "safe", "read_back", "active_low"}, &Driver::output_keys);
    return keys;
}

InputWiring read_input(const Rig& rig, Section& section, const Unit& unit) {
    return read_wiring(rig, section, unit, &DeviceSetup::read_input, &Driver::read_input);
}

OutputWiring read_output(const Rig& rig, Section& section, const Unit& unit) {
    return read_wiring(rig, section, unit, &DeviceSetup::read_output, &Driver::read_output);
}

void check_wiring(const Rig& rig) {
    std::vector<std::pair<std::size_t, const Port*>> used;
    const auto claim = [&](std::size_t device, const Port& port) {
        for (const auto& [other_device, other] : used) {
            if (other_device == device && other->kind == port.kind && !port.place.empty() &&
                other->place == port.place) {
                throw InputError(port.origin, fmt::format(R"("{}" is on the same terminal as "{}")",
                                                          port.name, other->name));
            }
        }
        used.emplace_back(device, &port);
    };
    for (const InputWiring& input : rig.wiring.inputs) claim(input.device, input.port);
    for (const OutputWiring& output : rig.wiring.outputs) claim(output.device, output.port);
}

}  // namespace dewline::loader

#include "control/rig/devices.hpp"

#include <algorithm>
#include <thread>

#include "daq/fmu/fmu_driver.hpp"
#include "daq/fmu/fmu_simulator.hpp"
#include "daq/sim/simulated_driver.hpp"

namespace dewline {
namespace {

Instrument make_instrument(const Rig& rig, std::size_t index) {
    const MeasuredChannel& channel = rig.measured[index];
    const Signal& signal = rig.signals[channel.signal];
    Instrument instrument{.wiring = rig.wiring.inputs[index],
                          .probe = channel.probe,
                          .uncertainty = channel.stated_uncertainty,
                          .source = channel.stated_source,
                          .reference = channel.fixed_reference};
    instrument.mains_cycle =
        rig.devices[instrument.wiring.device].as<SimulatedSetup>()->mains_cycle;
    if (!channel.reference) return instrument;

    const SignalId reference = *channel.reference;
    const auto measured = std::ranges::find(rig.measured, reference, &MeasuredChannel::signal);
    const auto typed = std::ranges::find(rig.typed, reference, &TypedChannel::signal);
    if (measured != rig.measured.end()) instrument.reference_probe = measured->probe;
    instrument.reference =
        typed != rig.typed.end() ? typed->initial.value_or(unknown) : rig.signals[reference].value;
    if (instrument.reference_probe.empty() && std::isnan(instrument.reference)) {
        throw InputError(
            signal.origin,
            "channel " + in_quotes(signal.name) +
                ": a simulated sensor's reference must be measured, or have a value in the file");
    }
    return instrument;
}

}  // namespace

std::unique_ptr<Simulation> make_simulation(const Rig& rig, std::uint64_t seed) {
    if (!rig.simulated() || rig.devices.front().as<SimulatedSetup>() == nullptr) return nullptr;
    SimulationSetup setup{.plant = rig.devices.front().as<SimulatedSetup>()->plant,
                          .origin = rig.devices.front().origin,
                          .fluid = rig.fluid,
                          .outputs = rig.wiring.outputs,
                          .memory = std::max<std::size_t>(rig.scans_in(rig.steady.recording), 1),
                          .changes = rig.devices.front().as<SimulatedSetup>()->changes};
    for (std::size_t i = 0; i < rig.measured.size(); ++i)
        setup.instruments.push_back(make_instrument(rig, i));
    return std::make_unique<Simulation>(std::move(setup), seed);
}

std::unique_ptr<Simulator> make_simulator(const Rig& rig, std::uint64_t seed) {
    if (!rig.simulated() || rig.devices.front().as<FmuSetup>() == nullptr)
        return make_simulation(rig, seed);
    std::vector<std::string> paths;
    paths.reserve(rig.devices.size());
    for (const DeviceSpec& device : rig.devices) paths.push_back(device.as<FmuSetup>()->path);
    return make_fmu_simulator(paths, rig.wiring,
                              std::max<std::size_t>(rig.scans_in(rig.steady.recording), 1), seed);
}

std::unique_ptr<Claims> claim_devices(const Rig& rig) {
    const auto deadline = std::chrono::steady_clock::now() + Seconds{2};
    for (;; std::this_thread::sleep_for(Seconds{0.02})) {
        try {
            auto claims = std::make_unique<Claims>();
            for (const DeviceSpec& device : rig.devices) device.setup->claim(*claims);
            return claims;
        } catch (const DeviceInUse&) {
            if (std::chrono::steady_clock::now() > deadline) throw;
        }
    }
}

std::vector<std::unique_ptr<Device>> make_devices(const Rig& rig, Simulator* simulation) {
    std::vector<std::unique_ptr<Device>> devices;
    devices.reserve(rig.devices.size());
    for (const DeviceSpec& device : rig.devices) {
        devices.push_back(simulation != nullptr ? simulation->make_device(devices.size())
                                                : device.setup->make());
        devices.back()->expect_scans(rig.period);
    }
    return devices;
}

}  // namespace dewline

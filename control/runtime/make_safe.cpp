#include "control/runtime/make_safe.hpp"

#include <algorithm>
#include <thread>

#include <unistd.h>

#include "control/rig_file/load.hpp"
#include "daq/device/hardware.hpp"

namespace dewline {
namespace {

using Clock = std::chrono::steady_clock;
using Wired = std::vector<OutputWiring>;

/// Makes the outputs of one device safe.
class Attempts {
public:
    Attempts(const Rig& rig, std::size_t device)
        : setup_(rig.devices[device].setup.get()), card_(setup_->make_bare() != nullptr) {
        // A card's analog side is opened apart, so that trouble there cannot keep a contactor on.

        for (const OutputWiring& output : rig.wiring.outputs) {
            if (output.device != device) continue;
            auto group = std::ranges::find_if(groups_, [&](const Wired& each) {
                return !card_ || each.front().port.kind == output.port.kind;
            });
            if (group == groups_.end()) group = groups_.emplace(group);
            group->emplace_back(output).device = 0;
        }
    }

    /// A dying service holds its locks for a moment, and a lost device may come back.
    void keep_trying(Clock::time_point deadline, int leaving) {
        const Clock::time_point start = Clock::now();
        for (Seconds pause{0.02}; !groups_.empty(); pause = std::min(2 * pause, Seconds{1})) {
            try_once();
            if (owner_.value_or(leaving) != leaving && Clock::now() - start > Seconds{2}) return;
            if (groups_.empty() || Clock::now() >= deadline) return;
            std::this_thread::sleep_for(pause);
        }
    }

    [[nodiscard]] bool in_use() const { return owner_.has_value(); }
    [[nodiscard]] const SafeReport& report() const { return report_; }
    /// Empty once all is done.
    [[nodiscard]] std::string failure() const { return groups_.empty() ? "" : failure_; }

private:
    void try_once() {
        Claims claims;
        owner_.reset();
        try {
            setup_->claim(claims);
        } catch (const DeviceInUse& error) {
            // Two of a rig's instruments may be behind one adapter.
            if (error.owner != getpid()) {
                owner_ = error.owner;
                failure_ = error.what();
                return;
            }
        } catch (const DeviceError& error) {
            failure_ = error.what();  // No one is known to have it, so the heaters come first.
        }
        std::erase_if(groups_, [this](const Wired& group) { return write(group); });
    }

    bool write(const Wired& group) {
        if (write(group, setup_->make()) || (card_ && write(group, setup_->make_bare())))
            return true;
        // A card refuses all of its lines if the rig file has one wrong.
        const std::string failure = failure_;
        for (std::size_t i = 0; card_ && group.size() > 1 && i < group.size(); ++i)
            write({group[i]}, setup_->make_bare());
        failure_ = failure;
        return false;
    }

    bool write(const Wired& group, std::unique_ptr<Device> device) {
        std::vector<std::unique_ptr<Device>> alone;
        alone.push_back(std::move(device));
        try {
            Hardware hardware(std::move(alone), {.outputs = group});
            hardware.open();
            const SafeReport report = hardware.confirm_safe();
            if (!report.good())
                failure_ = "the safe value was not read back from " + join(report.outputs, ", ");
            if (!report.good()) return false;
            for (const std::string& output : report.outputs) report_.add(report.worst, output);
            return true;
        } catch (const std::runtime_error& error) {
            failure_ = error.what();
            return false;
        }
    }

    const DeviceSetup* setup_;
    bool card_;
    std::vector<Wired> groups_;
    SafeReport report_;
    std::string failure_;
    std::optional<int> owner_;
};

}  // namespace

SafeOutcome make_outputs_safe(const Rig& rig, Seconds patience, int leaving) {
    if (rig.on_virtual_time())
        return {true, "The rig is simulated, so there is nothing to make safe"};
    const auto deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(patience);
    std::vector<Attempts> devices;
    devices.reserve(rig.devices.size());
    for (std::size_t device = 0; device < rig.devices.size(); ++device)
        devices.emplace_back(rig, device);
    {
        // All at once, so that no heater waits for another device's timeouts.
        std::vector<std::jthread> threads;
        threads.reserve(devices.size());
        for (Attempts& device : devices)
            threads.emplace_back([&] { device.keep_trying(deadline, leaving); });
    }
    SafeReport report;
    std::vector<std::string> failures;
    for (const Attempts& device : devices) {
        if (!device.failure().empty()) failures.push_back(device.failure());
        for (const std::string& output : device.report().outputs)
            report.add(device.report().worst, output);
    }
    if (failures.empty()) return {true, report.describe()};
    return {false, "THE OUTPUTS MAY STILL BE ON: " + join(failures, "; ") +
                       (std::ranges::any_of(devices, &Attempts::in_use)
                            ? ". That one has the outputs: stop it with dewline ctl stop"
                            : "")};
}

SafeOutcome make_safe_after_failure(const std::filesystem::path& rig_file) {
    try {
        const Rig rig = load_outputs(rig_file);
        if (rig.on_virtual_time() || rig.outputs.empty()) return {true, ""};
        return make_outputs_safe(rig, Seconds{2});
    } catch (const std::runtime_error&) {
        return {false,
                "THE OUTPUTS WERE NOT MADE SAFE, since the rig file's devices and outputs cannot "
                "be read"};
    }
}

}  // namespace dewline

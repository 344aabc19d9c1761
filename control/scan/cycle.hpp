#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/safety/hand_watch.hpp"
#include "control/scan/command.hpp"
#include "control/scan/snapshot.hpp"
#include "control/signal/estimates.hpp"
#include "control/signal/live_uncertainty.hpp"
#include "daq/device/hardware.hpp"

namespace dewline {

/// What the service around the scan has to say of itself.
struct Health {
    /// Why the database cannot be written, or empty.
    std::string_view storage_trouble;
    bool guard_lost = false;
    /// In one scan: the database had to move to another file, and this says why and where.
    std::string_view storage_rescue;
    bool disk_low = false;
    /// A card's clock times the scans, and none was left out before this one. It is then so far
    /// behind the computer's.
    std::optional<Seconds> behind;
};

/// One rig's scan: read, calculate, check the interlocks, judge steadiness, run the loops, write.
/// It has no clock and no thread, and a scan in which nothing happens allocates nothing.
class Cycle {
public:
    /// Opens the devices and makes their outputs safe. Throws if one cannot be opened.
    Cycle(const Rig& rig, std::vector<std::unique_ptr<Device>> devices, Journal& journal,
          Moment start);
    Cycle(const Cycle&) = delete;
    Cycle& operator=(const Cycle&) = delete;

    /// `when.t` must increase from call to call.
    const Snapshot& scan(Moment when, const Health& health = {});

    /// Between scans. A command and its outcome are reported as an event.
    Refusal apply(const command::Any& command, std::string_view who);

    /// Makes every output safe at once.
    void shut_down();
    /// The same, with a wait for the devices to confirm it. See Hardware::confirm_safe.
    SafeReport confirm_safe(const std::function<void()>& meanwhile = {}) {
        return hardware_.confirm_safe(meanwhile);
    }

    /// See Hardware::insist.
    void insist() { hardware_.insist(); }

    /// See Device::scans_waiting.
    std::optional<std::size_t> scans_waiting() { return hardware_.scans_waiting(); }

    void report(Event event);
    /// See Commissioner::thinking.
    [[nodiscard]] bool thinking() const { return commissioner_.thinking(); }
    [[nodiscard]] const Snapshot& snapshot() const { return snapshot_; }

private:
    class Dispatch;

    void note_missed_scans(Seconds dt);
    void age_typed_channels(Seconds dt);
    void watch_service(const Health& health);
    void watch_devices();
    void watch_outputs();
    void watch_readings();
    void publish();

    const Rig* rig_;
    Journal* journal_;
    std::vector<std::string> warnings_;
    Snapshot snapshot_;
    Hardware hardware_;
    SignalTable table_;
    Calculator calculator_;
    LiveUncertainty uncertainty_;
    Estimates estimates_;
    Outputs outputs_;
    Loops loops_;
    Supervisor supervisor_;
    HandWatch hand_watch_;
    Sequencer sequencer_;
    Commissioner commissioner_;
    std::vector<std::optional<Seconds>> lost_since_;
    std::vector<std::optional<Seconds>> silent_since_;
    std::vector<std::size_t> overruns_;
    Seconds first_scan_{};
    Seconds last_overrun_{};
    bool can_store_ = true;
};

}  // namespace dewline

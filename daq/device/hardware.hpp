#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daq/device/wiring.hpp"

namespace dewline {

/// What is known of the outputs that are meant to be safe.
struct SafeReport {
    Follow worst = Follow::confirmed;
    /// The outputs of which that holds, by name.
    std::vector<std::string> outputs;

    /// Nothing speaks against their being safe.
    [[nodiscard]] bool good() const { return worst <= Follow::unreadable; }
    /// A sentence for the operator, without its full stop.
    [[nodiscard]] std::string describe() const;
    void add(Follow follow, const std::string& output);
};

/// All of a rig's devices: turns counts into signals and values into counts, and reopens a device
/// that was lost. Outputs get their safe values whenever a device is opened, and on destruction.
class Hardware {
public:
    Hardware(std::vector<std::unique_ptr<Device>> devices, Wiring wiring);
    ~Hardware();
    Hardware(const Hardware&) = delete;
    Hardware& operator=(const Hardware&) = delete;

    /// Opens every device that is not open yet. If one fails it still tries the others, so that
    /// their outputs are safe, and then throws the first error.
    void open();

    /// Reads every input. Each value is the sensor's signal, in V, A, ohm or Hz.
    /// A scan that makes up for a delay is `behind` the clock.
    void read(Seconds now, std::span<Reading> signals, Seconds behind = {});

    /// Of the first device that times the scans. See Device::scans_waiting.
    std::optional<std::size_t> scans_waiting();
    [[nodiscard]] std::size_t overruns(std::size_t device) const {
        return cards_[device].device->overruns();
    }

    /// Writes every output, in order. A value that is not finite is replaced by the safe one.
    void write(std::span<const double> values);

    void write_safe();

    /// No earlier write or reading of a safe value is trusted from here on.
    void insist();

    /// As of the last write. One on a lost device differs, with no signal.
    [[nodiscard]] const ReadBack& read_back(std::size_t output) const {
        return read_backs_[output];
    }

    /// Writes the safe values, and waits until they are read back or plainly will not be.
    /// `meanwhile` is called every few milliseconds of that wait.
    SafeReport confirm_safe(const std::function<void()>& meanwhile = {});

    [[nodiscard]] bool lost(std::size_t device) const { return !cards_[device].open; }

private:
    struct Card {
        std::unique_ptr<Device> device;
        std::vector<Port> ports;
        std::vector<Converter> converters;
        bool open = false;
        Seconds retry_at{};
        Seconds backoff{};
    };

    struct Input {
        std::size_t port = 0;
        Seconds answered{};
        /// A counter's last count, taken at `answered`.
        std::optional<double> count;
        Reading last;
    };

    void open(std::size_t device);
    void reopen(std::size_t device);
    void lose(std::size_t device);
    Reading read_input(std::size_t index);
    void write_output(std::size_t index, double value);
    void read_outputs_back();

    Wiring wiring_;
    std::vector<Card> cards_;
    std::vector<Input> inputs_;
    std::vector<std::size_t> output_ports_;
    std::vector<ReadBack> read_backs_;
    Seconds now_{};
    Seconds behind_{};
    /// Since the scan before.
    Seconds step_{};
};

}  // namespace dewline

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daq/device/wiring.hpp"

namespace dewline {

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
    void read(Seconds now, std::span<Reading> signals);

    /// Writes every output, in order. A value that is not finite is replaced by the safe one.
    void write(std::span<const double> values);

    /// False if a device with outputs could not be reached.
    bool write_safe();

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
    };

    void open(std::size_t device);
    void reopen(std::size_t device);
    void lose(std::size_t device);
    Reading read_input(std::size_t index);
    void write_output(std::size_t index, double value);

    Wiring wiring_;
    std::vector<Card> cards_;
    std::vector<Input> inputs_;
    std::vector<std::size_t> output_ports_;
    Seconds now_{};
};

}  // namespace dewline

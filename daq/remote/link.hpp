#pragma once

#include <functional>
#include <memory>

#include "daq/device/device.hpp"

namespace dewline {

enum class Parity : std::uint8_t { none, even, odd };
enum class FlowControl : std::uint8_t { none, software, hardware };

/// How an instrument is reached: over TCP if there is a `host`, and otherwise by a serial port.
struct LinkSettings {
    std::string host;
    unsigned port = 0;
    std::string path;
    unsigned baud = 9600;
    Parity parity = Parity::none;
    unsigned stop_bits = 1;
    FlowControl flow = FlowControl::none;
    /// Modbus's address for a device, where a port has no `subdevice`.
    unsigned unit_id = 1;
    Seconds poll{1};
    Seconds timeout{1};
    /// The most registers or bits in one Modbus request.
    unsigned block = 32;

    [[nodiscard]] std::string address() const {
        return host.empty() ? path : host + ":" + std::to_string(port);
    }
};

/// The conversation with one instrument. Every call waits for it, but no longer than the timeout
/// for each answer, and throws DeviceError if the instrument has to be connected again.
class Link {
public:
    struct Answer {
        enum class Kind : std::uint8_t { none, value, overload, unreadable };

        Kind kind = Kind::none;
        double value = 0;
    };

    virtual ~Link() = default;

    /// The ports last until the next call of this.
    virtual void connect(std::span<const Port> ports) = 0;
    /// One for each port. An output's is left alone. `between` comes before each exchange, and may
    /// write.
    virtual void read(std::span<Answer> answers, const std::function<void()>& between) = 0;
    virtual void write(std::size_t port, double signal) = 0;
    /// The same as read() for the outputs that are to be read back. Each gets an answer.
    virtual void read_back(std::span<Answer> /*answers*/,
                           const std::function<void()>& /*between*/) {}
    /// The nearest signal that the instrument can be given.
    [[nodiscard]] virtual double representable(const Port& /*port*/, double signal) const {
        return signal;
    }
};

/// Keysight's 34970A, 34972A and DAQ970A, which only measure.
std::unique_ptr<Link> make_scpi_link(const LinkSettings& settings);
std::unique_ptr<Link> make_modbus_link(const LinkSettings& settings);

/// A device that talks to its instrument on a thread of its own, so that the scan never waits.
///
/// Only its first open() waits for the instrument. A reading that is not renewed goes stale. If it
/// has outputs, any failure of the link loses the device, and the outputs get their safe values as
/// soon as it answers again.
std::unique_ptr<Device> make_polled_device(std::unique_ptr<Link> link,
                                           const LinkSettings& settings);

}  // namespace dewline

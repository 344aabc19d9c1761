#pragma once

#include <functional>
#include <memory>

#include "daq/device/device.hpp"

namespace dewline {

enum class Parity : std::uint8_t { none, even, odd };

enum class FlowControl : std::uint8_t { none, software, hardware };
enum class LinkKind : std::uint8_t { tcp, serial, usb_tmc, vxi_11 };

/// How an instrument is reached: over a network if there is a `host`, and otherwise by a file.
struct LinkSettings {
    std::string host;
    unsigned port = 0;
    std::string path;
    unsigned baud = 9600;
    Parity parity = Parity::none;
    unsigned stop_bits = 1;

    Seconds poll{1};
    Seconds timeout{1};

    LinkKind kind = LinkKind::tcp;
    unsigned data_bits = 8;
    FlowControl flow = FlowControl::none;
    /// Its name to a VXI-11 server.
    std::string instrument = "inst0";
    /// Its address behind a Prologix adapter, which the rest then describes.
    std::optional<unsigned> gpib;
    /// A failure loses the device even if it has no outputs.
    bool always_lost = false;

    [[nodiscard]] std::string address() const {
        if (host.empty()) return path;
        return kind == LinkKind::vxi_11 ? host : host + ":" + std::to_string(port);
    }
};

/// An output is not written for a change of its signal up to `deadband`, nor sooner than
/// `least_interval` after the last write, unless it is to be safe. It is written again after
/// `refresh`.
struct WritePace {
    double deadband = 0;
    Seconds least_interval{};
    std::optional<Seconds> refresh;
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
    [[nodiscard]] virtual WritePace pace_of(const Port& /*port*/) const { return {}; }
    /// Whether two ports fail together, on a line that several instruments share.
    [[nodiscard]] virtual bool same_unit(const Port& /*a*/, const Port& /*b*/) const {
        return true;
    }
    /// The nearest signal that the instrument can be given.
    [[nodiscard]] virtual double representable(const Port& /*port*/, double signal) const {
        return signal;
    }
};

/// A device that talks to its instrument on a thread of its own, so that the scan never waits.
///
/// Only its first open() waits for the instrument. A reading that is not renewed goes stale. If it
/// has outputs, any failure of the link loses the device, and the outputs get their safe values as
/// soon as it answers again.
std::unique_ptr<Device> make_polled_device(std::unique_ptr<Link> link,
                                           const LinkSettings& settings);

}  // namespace dewline

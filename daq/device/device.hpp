#pragma once

#include <any>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "daq/reading.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

enum class PortKind : std::uint8_t { analog_in, analog_out, digital_in, digital_out, counter };

/// One terminal of a device, and how it is to be used.
struct Port {
    /// Of the channel or output, and where the rig file has it.
    std::string name;
    Origin origin;
    PortKind kind = PortKind::analog_in;

    /// The signals that it can carry, if that is known.
    Interval range;
    bool counts_down = false;
    /// An output's, for a device that has to write it by itself.
    double safe_signal = 0;
    /// Whether an output is read back, and how far its signal may then be from what was written.
    bool read_back = true;
    double read_back_within = 0;

    /// The terminal, for the operator: "input 246".
    std::string shown;
    /// No two ports of one kind on a device have the same place, unless it is empty. Stored signals
    /// can be worked out again only with the same place and form.
    std::string place;
    std::string form;
    /// A mistake that only the device could confirm, for `check`.
    std::string warning;

    /// Whatever else its driver needs.
    std::any own;

    [[nodiscard]] bool is_output() const {
        return kind == PortKind::analog_out || kind == PortKind::digital_out;
    }
};

/// A port as its driver sees it, with its own settings as members.
template <class Own>
struct PortWith : Port, Own {
    explicit PortWith(const Port& port) : Port(port), Own(std::any_cast<Own>(port.own)) {}

    static std::vector<PortWith> all(std::span<const Port> ports) {
        return std::vector<PortWith>(ports.begin(), ports.end());
    }
};

/// A cubic about an origin, as Comedi's calibrations have it.
struct Cubic {
    std::array<double, 4> coefficients{0, 1, 0, 0};
    double origin = 0;

    double operator()(double x) const { return polynomial(coefficients, x - origin); }
};

/// Between a port's counts and its signal.
struct Converter {
    std::uint32_t max_counts = 1;
    Cubic to_signal;
    Cubic to_counts;

    /// A straight line from count 0 at `range.low` to `max_counts` at `range.high`.
    static Converter nominal(Interval range, std::uint32_t max_counts);

    /// The nearest count that exists. `signal` must be finite.
    [[nodiscard]] std::uint32_t counts_for(double signal) const;
};

struct Sample {
    /// The mean, where the port takes several conversions.
    double counts = 0;
    /// An analog conversion was at an end of its range.
    bool clipped = false;
    /// Since a slow instrument gave it.
    Seconds age{};
};

enum class Transfer : std::uint8_t {
    done,
    failed,  ///< The next try may work.
    lost,    ///< The device has to be opened again.
};

/// Whether an output has what was last written to it, from the best news to the worst.
enum class Follow : std::uint8_t {
    confirmed,
    unreadable,  ///< It was written, and the device cannot tell more.
    pending,
    differs,
};

struct ReadBack {
    Follow follow = Follow::unreadable;
    /// What it has instead, if that is known.
    double signal = unknown;
    /// It differs only in that the device no longer answers.
    bool lost = false;
};

class DeviceError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A card, real or simulated. One thread owns it.
class Device {
public:
    virtual ~Device() = default;

    /// Opens the device for this process alone, and returns each port's converter.
    /// Throws DeviceError, or InputError for a port that the device does not have.
    virtual std::vector<Converter> open(std::span<const Port> ports) = 0;
    virtual void close() = 0;

    /// Comes before the first open(), if the device is to be read.
    virtual void expect_scans(Seconds /*period*/) {}
    /// For a device whose own clock times the scans, while that runs: for how many it has samples.
    virtual std::optional<std::size_t> scans_waiting() { return std::nullopt; }
    /// How often it has lost samples that it took by itself, and has had to start again.
    [[nodiscard]] virtual std::size_t overruns() const { return 0; }

    /// Comes before the reads of each scan.
    virtual void begin_scan(Seconds /*now*/) {}

    /// `port` is a position in the list given to open().
    virtual Transfer read(std::size_t port, Sample& sample) = 0;
    virtual Transfer write(std::size_t port, std::uint32_t counts) = 0;

    /// It never waits. An output that has strayed shows as such at least once.
    virtual ReadBack read_back(std::size_t /*port*/) { return {}; }

    /// For a device that skips a write which changes nothing: if the output is to be safe, it is
    /// written and read back anew.
    virtual void insist(std::size_t /*port*/) {}
};

}  // namespace dewline

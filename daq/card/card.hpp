#pragma once

#include <optional>

#include "daq/device/driver.hpp"

// The terminals of a card, which the real and the simulated ones share.
namespace dewline {

enum class Reference : std::uint8_t { ground, common, differential, other };

inline constexpr Names<Reference, 4> reference_names{{"ground", "common", "differential", "other"}};

/// The longest settling time, and the most conversions in one reading.
inline constexpr Seconds longest_settling{5e-3};
inline constexpr unsigned most_samples = 1000;

struct CardTerminal {
    /// By default, the first of the right kind.
    std::optional<unsigned> subdevice;
    unsigned channel = 0;
    /// The port's `range` is in amperes, and not in volts.
    bool current = false;
    /// Picks a range that the driver cannot describe. `range` then says what it spans.
    std::optional<unsigned> range_index;
    Reference reference = Reference::ground;
    /// The wait between switching the multiplexer and converting.
    Seconds settle{};
    /// Conversions averaged for one reading.
    unsigned samples = 1;
    /// The PFI terminal that feeds a National Instruments counter.
    std::optional<unsigned> terminal;
    /// The shortest pulse that such a counter has to see, if it is to ignore shorter ones.
    std::optional<Seconds> filter;
};

using CardPort = PortWith<CardTerminal>;

/// The period of a card's "mains", if it has that key.
std::optional<Seconds> read_mains_cycle(Section& section);

/// A driver whose channels and outputs are those of a card. It lacks only the device's own part.
Driver card_driver(std::string_view name);

}  // namespace dewline

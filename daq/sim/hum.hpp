#pragma once

#include <optional>

#include "daq/card/averager.hpp"
#include "daq/settings/section.hpp"

namespace dewline {

/// What the mains induces in the leads of a simulated sensor that gives a voltage.
struct Hum {
    /// Its peak, in volts.
    double size = 0;
    double frequency = 50;

    /// From "hum" and "hum_frequency".
    static Hum read(Section& section);
};

/// A simulated card's input that has hum on it.
class HummingInput {
public:
    /// With a `cycle` it samples and averages as a real card does.
    HummingInput(Hum hum, const Converter& converter, std::optional<Seconds> cycle, Seconds scan);

    [[nodiscard]] Sample read(Seconds now, double signal);

private:
    [[nodiscard]] std::uint32_t convert(Seconds t, double signal) const;

    Hum hum_;
    Converter converter_;
    Averager averager_;
};

}  // namespace dewline

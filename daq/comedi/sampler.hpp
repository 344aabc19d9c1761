#pragma once

#include <memory>

#include "daq/card/averager.hpp"
#include "daq/comedi/comedi_port.hpp"

namespace dewline {

/// Converts a card's analog inputs again and again, apart from the scan.
class Sampler {
public:
    virtual ~Sampler() = default;

    [[nodiscard]] virtual Averager::Plan plan() const = 0;
    /// Adds the frames that have come, without waiting or allocating. It has `failed` if some were
    /// lost, and has then started again.
    virtual Transfer collect(Averager& averager) = 0;
    virtual Transfer restart() { return Transfer::done; }
};

struct SamplerNeeds {
    Seconds scan{};
    /// Of the mains, if its hum is to be averaged out.
    std::optional<Seconds> cycle;
};

/// The most by which the scan can fall behind a card and still make up for it.
inline constexpr Seconds longest_catching_up{0.5};

/// By the card's own clock, with a whole number of frames to a scan. Null if the card cannot.
std::unique_ptr<Sampler> start_stream(comedi_t* card, std::span<const ComediPort> inputs,
                                      const SamplerNeeds& needs);

/// By a thread, which spreads its conversions evenly over the cycles of the mains.
std::unique_ptr<Sampler> start_spreading(comedi_t* card, std::span<const ComediPort> inputs,
                                         Seconds scan, Seconds cycle);

}  // namespace dewline

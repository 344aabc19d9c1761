#pragma once

#include "daq/comedi/comedi_device.hpp"
#include "daq/comedi/sampler.hpp"

namespace dewline {

/// A card's analog inputs while a Sampler converts them. It gives each scan its averages, and
/// starts a sampler again that has stopped. Only the constructor allocates.
class Acquisition {
public:
    /// Throws DeviceError if the card cannot keep the timing that it is to have.
    Acquisition(comedi_t* card, std::span<const ComediPort> inputs, const ComediSettings& settings,
                Seconds scan);

    /// Until there is a first average, or plainly will be none.
    void await_readings();

    /// See Device::scans_waiting.
    std::optional<std::size_t> scans_waiting();
    void begin_scan(Seconds now);
    /// `input` is a position among the inputs.
    Transfer read(std::size_t input, Sample& sample) const;

    [[nodiscard]] std::size_t overruns() const { return overruns_; }

private:
    void collect();

    std::unique_ptr<Sampler> sampler_;
    Averager averager_;
    std::vector<Sample> samples_;
    /// Frames to a scan, if the card times the scans, or 0.
    std::size_t stride_ = 0;
    /// The first frame that no scan has had.
    std::size_t next_ = 0;
    /// When a scan last had a new frame.
    std::optional<Seconds> heard_;
    Seconds patience_;
    Transfer state_ = Transfer::failed;
    bool flowing_ = false;
    std::size_t overruns_ = 0;
};

}  // namespace dewline

#include "daq/comedi/acquisition.hpp"

#include <cmath>
#include <thread>
#include <utility>

namespace dewline {
namespace {

/// A card that gives nothing for so long has stopped.
constexpr Seconds longest_silence{0.25};

std::unique_ptr<Sampler> start_sampler(comedi_t* card, std::span<const ComediPort> inputs,
                                       const ComediSettings& settings, Seconds scan) {
    std::unique_ptr<Sampler> sampler;
    if (settings.timing != CardTiming::software)
        sampler = start_stream(card, inputs, {scan, settings.mains_cycle});
    if (sampler) return sampler;
    if (settings.timing == CardTiming::hardware || !settings.mains_cycle)
        throw DeviceError(
            R"(the card cannot time these inputs at this rate: scan more slowly, shorten "settle", or leave "timing" out)");
    return start_spreading(card, inputs, scan, *settings.mains_cycle);
}

std::vector<std::uint32_t> max_counts_of(std::span<const ComediPort> inputs) {
    std::vector<std::uint32_t> all;
    for (const ComediPort& port : inputs) all.push_back(port.converter.max_counts);
    return all;
}

}  // namespace

Acquisition::Acquisition(comedi_t* card, std::span<const ComediPort> inputs,
                         const ComediSettings& settings, Seconds scan)
    : sampler_(start_sampler(card, inputs, settings, scan)),
      averager_(sampler_->plan(), max_counts_of(inputs)),
      samples_(inputs.size()),
      patience_(longest_silence + 2 * averager_.plan().spacing) {
    if (settings.timing == CardTiming::hardware)
        stride_ = static_cast<std::size_t>(std::lround(scan / averager_.plan().spacing));
}

void Acquisition::collect() {
    const Transfer transfer = sampler_->collect(averager_);
    if (transfer == Transfer::lost) state_ = transfer;
    if (transfer != Transfer::failed) return;
    // Whatever was left from before is too old to act on.
    averager_.break_off();
    next_ = averager_.count();
    overruns_ += std::exchange(flowing_, false) ? 1U : 0U;
}

void Acquisition::await_readings() {
    const auto deadline = std::chrono::steady_clock::now() + averager_.plan().cycle + patience_;
    for (collect(); !averager_.average(averager_.count(), samples_); collect()) {
        if (std::chrono::steady_clock::now() > deadline) return;
        std::this_thread::sleep_for(Seconds{2e-3});
    }
}

std::optional<std::size_t> Acquisition::scans_waiting() {
    if (stride_ == 0 || !flowing_) return std::nullopt;
    collect();
    const auto most =
        static_cast<std::size_t>(longest_catching_up / averager_.plan().spacing) + 2 * stride_;
    if (averager_.count() - next_ > most) next_ = averager_.count() - stride_;
    return (averager_.count() - next_) / stride_;
}

void Acquisition::begin_scan(Seconds now) {
    const bool in_step = stride_ > 0 && flowing_;
    if (!in_step || averager_.count() < next_ + stride_) collect();
    if (state_ == Transfer::lost) return;
    const std::size_t before = next_;
    if (!in_step) next_ = averager_.count();
    if (in_step && averager_.count() >= next_ + stride_) next_ += stride_;
    if (next_ > before || !heard_) heard_ = now;
    flowing_ = flowing_ || next_ > before;
    if (now - *heard_ > patience_) {
        heard_ = now;
        averager_.break_off();
        overruns_ += std::exchange(flowing_, false) ? 1U : 0U;
        if (sampler_->restart() == Transfer::lost) state_ = Transfer::lost;
    }
    if (state_ != Transfer::lost)
        state_ = averager_.average(next_, samples_) ? Transfer::done : Transfer::failed;
}

Transfer Acquisition::read(std::size_t input, Sample& sample) const {
    sample = samples_[input];
    return state_;
}

}  // namespace dewline

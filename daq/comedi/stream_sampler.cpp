// Hardware-timed acquisition, by a Comedi command.
#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

#include "daq/comedi/conversion.hpp"
#include "daq/comedi/sampler.hpp"

namespace dewline {
namespace {

/// Frames in a cycle of the mains. Harmonics below the number that is reached all cancel.
constexpr double frames_wanted = 16;
constexpr double fewest_frames = 4;
/// The scan's time can follow a card's clock that is off by this share.
constexpr double clock_tolerance = 0.004;

unsigned nanoseconds(Seconds time) {
    return static_cast<unsigned>(std::lround(1e9 * time.count()));
}

class StreamSampler final : public Sampler {
public:
    StreamSampler(comedi_t* card, std::span<const ComediPort> inputs)
        : card_(card),
          subdevice_(inputs.front().subdevice),
          width_((comedi_get_subdevice_flags(card, subdevice_) & SDF_LSAMPL) != 0
                     ? sizeof(lsampl_t)
                     : sizeof(sampl_t)),
          frame_(inputs.size()),
          bytes_(64 * width_ * inputs.size()) {
        for (const ComediPort& port : inputs) {
            addresses_.push_back(CR_PACK(port.channel, port.range, port.reference));
            settling_ = std::max(settling_, Seconds{1e-6 * port.settle_us});
            samples_ = std::max(samples_, port.samples);
        }
    }
    ~StreamSampler() override { comedi_cancel(card_, subdevice_); }
    StreamSampler(const StreamSampler&) = delete;
    StreamSampler& operator=(const StreamSampler&) = delete;

    /// With as many frames as the card can make, up to those that are wanted.
    bool negotiate(const SamplerNeeds& needs) {
        const double cycles = needs.cycle ? needs.scan / *needs.cycle : 0;
        const double most = needs.cycle ? std::ceil(frames_wanted * cycles - 1e-6) : samples_;
        const double least = needs.cycle ? fewest_frames * cycles : samples_;
        for (auto frames = static_cast<unsigned>(most); frames > 0 && frames >= least;
             frames = frames * 7 / 8) {
            if (!agree_on(needs.scan / frames)) continue;
            plan_.cycle = needs.cycle.value_or(frames * plan_.spacing);
            plan_.most_cycles = needs.cycle ? cycles_in(needs.scan, *needs.cycle) : 1;
            plan_.spare = longest_catching_up + 3 * needs.scan;
            return true;
        }
        return false;
    }

    [[nodiscard]] Averager::Plan plan() const override { return plan_; }

    Transfer restart() override {
        comedi_cancel(card_, subdevice_);
        held_ = 0;
        const int file = comedi_fileno(card_);
        fcntl(file, F_SETFL, fcntl(file, F_GETFL) | O_NONBLOCK);
        comedi_cmd command = command_;
        return outcome(comedi_command(card_, &command));
    }

    Transfer collect(Averager& averager) override {
        comedi_poll(card_, subdevice_);  // What is still in the card's own buffer.
        for (;;) {
            const ssize_t count = read(comedi_fileno(card_), &bytes_[held_], bytes_.size() - held_);
            if (count < 0 && (errno == EAGAIN || errno == EINTR)) return Transfer::done;
            if (count < 0 && errno == ENODEV) return Transfer::lost;
            // A command that has overrun gives what it had, and then EPIPE or the end of the file.
            if (count <= 0) return restart() == Transfer::lost ? Transfer::lost : Transfer::failed;
            held_ += static_cast<std::size_t>(count);
            hand_over(averager);
        }
    }

private:
    void hand_over(Averager& averager) {
        std::size_t at = 0;
        while (held_ - at >= width_ * frame_.size()) {
            for (std::uint32_t& counts : frame_) {
                sampl_t narrow = 0;
                std::memcpy(width_ == sizeof narrow ? static_cast<void*>(&narrow) : &counts,
                            &bytes_[at], width_);
                if (width_ == sizeof narrow) counts = narrow;
                at += width_;
            }
            averager.add(static_cast<double>(averager.count()) * plan_.spacing, frame_);
        }
        std::shift_left(bytes_.begin(), bytes_.end(), static_cast<std::ptrdiff_t>(at));
        held_ -= at;
    }

    /// Cards differ in which of the frame and the conversion they can put on a timer.
    bool agree_on(Seconds spacing) {
        const auto count = static_cast<unsigned>(addresses_.size());
        if (spacing > Seconds{4} || spacing < count * settling_) return false;
        for (const auto& [frames_by, conversions_by] :
             {std::pair<unsigned, unsigned>{TRIG_TIMER, TRIG_TIMER},
              {TRIG_TIMER, TRIG_NOW},
              {TRIG_FOLLOW, TRIG_TIMER}}) {
            const bool follows = frames_by == TRIG_FOLLOW;
            // The slower the conversions, the longer each input has to settle.
            const Seconds conversion =
                follows ? spacing / count
                        : std::max(settling_, std::min(0.9 * spacing / count, Seconds{1e-3}));
            command_ = {.subdev = subdevice_,
                        .flags = TRIG_WAKE_EOS,
                        .start_src = TRIG_NOW,
                        .scan_begin_src = frames_by,
                        .scan_begin_arg = follows ? 0 : nanoseconds(spacing),
                        .convert_src = conversions_by,
                        .convert_arg = conversions_by == TRIG_TIMER ? nanoseconds(conversion) : 0,
                        .scan_end_src = TRIG_COUNT,
                        .scan_end_arg = count,
                        .stop_src = TRIG_NONE,
                        .chanlist = addresses_.data(),
                        .chanlist_len = count};
            // At its third and fourth steps the driver puts the nearest times that it has.
            int step = 3;
            for (int tries = 0; tries < 4 && (step == 3 || step == 4); ++tries)
                step = comedi_command_test(card_, &command_);
            plan_.spacing = Seconds{
                1e-9 * (follows ? 1.0 * count * command_.convert_arg : command_.scan_begin_arg)};
            if (step == 0 && std::abs(plan_.spacing / spacing - 1) < clock_tolerance) return true;
        }
        return false;
    }

    comedi_t* card_;
    unsigned subdevice_;
    std::size_t width_;
    std::vector<unsigned> addresses_;
    Seconds settling_{};
    unsigned samples_ = 1;
    comedi_cmd command_{};
    Averager::Plan plan_;
    std::vector<std::uint32_t> frame_;
    std::vector<unsigned char> bytes_;
    /// Of `bytes_`, which are less than a frame.
    std::size_t held_ = 0;
};

}  // namespace

std::unique_ptr<Sampler> start_stream(comedi_t* card, std::span<const ComediPort> inputs,
                                      const SamplerNeeds& needs) {
    const int streaming = comedi_get_read_subdevice(card);
    if (std::ranges::any_of(inputs, [&](const ComediPort& port) {
            return std::cmp_not_equal(port.subdevice, streaming);
        }))
        return nullptr;
    auto sampler = std::make_unique<StreamSampler>(card, inputs);
    if (!sampler->negotiate(needs) || sampler->restart() != Transfer::done) return nullptr;
    return sampler;
}

}  // namespace dewline

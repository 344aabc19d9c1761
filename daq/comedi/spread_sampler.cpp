// Conversions that a thread spreads in time, for a card that cannot time them itself.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <thread>
#include <utility>

#include <boost/lockfree/spsc_queue.hpp>

#include "daq/comedi/conversion.hpp"
#include "daq/comedi/sampler.hpp"

namespace dewline {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double phases = 8;

class SpreadSampler final : public Sampler {
public:
    SpreadSampler(comedi_t* card, std::span<const ComediPort> inputs, Seconds scan, Seconds cycle)
        : card_(card),
          inputs_(inputs.begin(), inputs.end()),
          taken_(inputs.size() + 1),
          given_(taken_.size()),
          frame_(inputs.size()),
          queue_(static_cast<std::size_t>((scan + Seconds{2}) / (cycle / phases)) * taken_.size()) {
        for (ComediPort& port : inputs_) port.samples = 1;
        Seconds round = Seconds::max();
        for (int trial = 0; trial < 3; ++trial) {
            const Clock::time_point start = Clock::now();
            convert_all();
            round = std::min<Seconds>(round, Clock::now() - start);
        }
        // The card stays free for half of the time. Any odd number of eighths of a cycle still
        // comes round to every phase, in as many cycles.
        const double stride = 2 * std::floor(round / (cycle / phases) + 0.5) + 1;
        plan_ = {stride * cycle / phases, stride * cycle, cycles_in(scan, stride * cycle), scan};
        thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
    }

    [[nodiscard]] Averager::Plan plan() const override { return plan_; }

    Transfer collect(Averager& averager) override {
        while (queue_.read_available() >= given_.size()) {
            queue_.pop(given_.data(), given_.size());
            std::ranges::transform(std::span(given_).subspan(1), frame_.begin(), [](double counts) {
                return static_cast<std::uint32_t>(counts);
            });
            const Seconds t{given_.front()};
            // One frame cannot stand for so long.
            if (t - std::exchange(last_, t) > plan_.cycle) averager.break_off();
            averager.add(t, frame_);
        }
        return lost_ ? Transfer::lost : Transfer::done;
    }

private:
    bool convert_all() {
        for (std::size_t i = 0; i < inputs_.size(); ++i) {
            Sample sample;
            const Transfer transfer = conversion_.make(card_, inputs_[i], sample);
            if (transfer == Transfer::lost) lost_ = true;
            if (transfer != Transfer::done) return false;
            taken_[i + 1] = sample.counts;
        }
        return true;
    }

    void work(const std::stop_token& stop) {
        const Clock::time_point start = Clock::now();
        while (!stop.stop_requested()) {
            const Seconds now = Clock::now() - start;
            taken_.front() = now.count();
            if (convert_all() && queue_.write_available() >= taken_.size())
                queue_.push(taken_.data(), taken_.size());
            std::this_thread::sleep_until(start +
                                          std::floor(now / plan_.spacing + 1.25) * plan_.spacing);
        }
    }

    comedi_t* card_;
    std::vector<ComediPort> inputs_;
    Conversion conversion_;
    Averager::Plan plan_;
    /// A time, and then each input's counts: on the thread's side, and on the scan's.
    std::vector<double> taken_;
    std::vector<double> given_;
    std::vector<std::uint32_t> frame_;
    Seconds last_{};
    boost::lockfree::spsc_queue<double> queue_;
    std::atomic<bool> lost_ = false;
    std::jthread thread_;
};

}  // namespace

std::unique_ptr<Sampler> start_spreading(comedi_t* card, std::span<const ComediPort> inputs,
                                         Seconds scan, Seconds cycle) {
    return std::make_unique<SpreadSampler>(card, inputs, scan, cycle);
}

}  // namespace dewline

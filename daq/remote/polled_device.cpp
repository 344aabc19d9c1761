#include <algorithm>
#include <atomic>
#include <map>
#include <thread>
#include <utility>

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daq/remote/remote_output.hpp"

namespace dewline {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr double overloaded = std::numeric_limits<double>::infinity();
constexpr auto tick = 50ms;

class PolledDevice final : public Device {
public:
    PolledDevice(std::unique_ptr<Link> link, LinkSettings settings)
        : link_(std::move(link)), settings_(std::move(settings)) {}

    ~PolledDevice() override {
        thread_.request_stop();
        eventfd_write(bell_, 1);
        thread_ = {};
        ::close(bell_);
    }
    PolledDevice(const PolledDevice&) = delete;
    PolledDevice& operator=(const PolledDevice&) = delete;

    std::vector<Converter> open(std::span<const Port> ports) override {
        if (!thread_.joinable()) start(ports);
        if (can_be_lost() && !connected_) throw DeviceError("it does not answer");
        lost_ = false;
        return converters_;
    }

    void close() override {}

    Transfer read(std::size_t port, Sample& sample) override {
        if (lost_) return Transfer::lost;
        // In this order the value is never older than its age says.
        const Seconds age = Clock::now() - slots_[port].renewed.load();
        const double value = slots_[port].signal;
        if (std::isnan(value) || age > 2 * (settings_.poll + settings_.timeout))
            return Transfer::failed;
        sample = {value, value == overloaded, age};
        return Transfer::done;
    }

    Transfer write(std::size_t port, std::uint32_t counts) override {
        if (lost_) return Transfer::lost;
        const Converter& converter = converters_[port];
        const double safe = ports_[port].safe_signal;
        const double signal = link_->representable(
            ports_[port],
            counts == converter.counts_for(safe) ? safe : converter.to_signal(counts));
        Slot& slot = slots_[port];
        if (slot.signal.exchange(signal) != signal) {
            ++slot.asked;
            eventfd_write(bell_, 1);
        }
        return Transfer::done;
    }

    ReadBack read_back(std::size_t port) override {
        Slot& slot = slots_[port];
        if (lost_) return {Follow::differs, unknown, true};
        // In this order the verdict is never that on an earlier value.
        const bool current = slot.judged == slot.asked;
        const Follow follow = slot.follow;
        if (slot.strayed.exchange(false) || follow == Follow::differs)
            return {Follow::differs, slot.found};
        return {current ? follow : Follow::pending};
    }

    void insist(std::size_t port) override {
        slots_[port].doubted = true;
        ++slots_[port].asked;
        eventfd_write(bell_, 1);
    }

private:
    struct Slot {
        /// What was read, or what is to be written.
        std::atomic<double> signal = unknown;
        std::atomic<Clock::time_point> renewed{};

        /// Counts an output's changes, and says which of them `follow` is for.
        std::atomic<std::uint64_t> asked = 0;
        std::atomic<std::uint64_t> judged = 0;
        std::atomic<Follow> follow = Follow::pending;
        std::atomic<bool> doubted = false;
        /// It has begun to differ since the scan last looked, and had this signal.
        std::atomic<bool> strayed = false;
        std::atomic<double> found = unknown;
    };

    [[nodiscard]] bool can_be_lost() const { return has_outputs_ || settings_.always_lost; }

    [[nodiscard]] bool is_ever_read(const Port& port) const {
        return std::ranges::any_of(ports_, [&](const Port& other) {
            return link_->same_unit(other, port) &&
                   (!other.is_output() || other.read_back || link_->pace_of(other).refresh);
        });
    }

    void start(std::span<const Port> ports) {
        outputs_.clear();
        ports_.assign(ports.begin(), ports.end());
        slots_ = std::vector<Slot>(ports.size());
        converters_.clear();
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            const Port& port = ports_[i];
            converters_.push_back(
                port.kind == PortKind::analog_out
                    ? Converter::nominal(port.range, std::numeric_limits<std::uint32_t>::max())
                    : Converter{});
            if (!port.is_output()) continue;
            WritePace pace = link_->pace_of(port);
            // Only a write can show that such a unit is still there.
            if (!pace.refresh && !is_ever_read(port)) pace.refresh = settings_.poll;
            outputs_.try_emplace(i, port, pace, link_->representable(port, port.safe_signal),
                                 settings_.timeout);
        }
        has_outputs_ = !outputs_.empty();
        try {
            connect();
            take_readings();
        } catch (const DeviceError& error) {
            throw DeviceError(settings_.address() + ": " + error.what());
        }
        thread_started_ = true;
        thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
    }

    /// Every output gets its safe value that can, whichever others fail.
    void connect() {
        link_->connect(ports_);
        std::vector<std::size_t> waiting;
        for (const auto& [i, output] : outputs_) {
            waiting.push_back(i);
            slots_[i].signal = output.safe();
        }
        std::string failure;
        std::vector<std::size_t> blind;
        while (!waiting.empty()) {
            const std::size_t i = waiting.front();
            waiting.erase(waiting.begin());
            try {
                if (slots_[i].follow == Follow::unreadable) blind.push_back(i);
                send(i, outputs_.at(i).safe());
            } catch (const DeviceError& error) {
                if (failure.empty()) failure = error.what();
                // Other units on the line go first, so that they do not wait out this one's
                // timeouts.
                std::ranges::stable_partition(waiting, [&](std::size_t other) {
                    return !link_->same_unit(ports_[other], ports_[i]);
                });
            }
        }
        // The units that do answer are held safe while another is away.
        if (failure.empty() || thread_started_) read_outputs_back();
        if (!failure.empty()) throw DeviceError(failure);
        // The device may have been switched off meanwhile, and nothing else would show it in these.
        for (const std::size_t i : blind) link_->write(i, outputs_.at(i).safe());
        connected_ = true;
    }

    void take_readings() {
        std::vector<Link::Answer> answers(ports_.size());
        const auto publish = [&] {
            for (std::size_t i = 0; i < ports_.size(); ++i) {
                const Link::Answer answer = std::exchange(answers[i], {});
                if (answer.kind == Link::Answer::Kind::none) continue;
                slots_[i].signal =
                    answer.kind == Link::Answer::Kind::value ? answer.value : overloaded;
                slots_[i].renewed = Clock::now();
            }
        };
        link_->read(answers, [&] {
            publish();
            send_changes();
        });
        publish();
    }

    [[nodiscard]] double wanted(std::size_t output) const {
        return lost_ ? outputs_.at(output).safe() : slots_[output].signal.load();
    }

    void send(std::size_t port, double signal) {
        RemoteOutput& output = outputs_.at(port);
        if (!output.due(signal, Clock::now())) return;
        output.sending(signal, Clock::now());
        slots_[port].follow = output.follow(signal);
        link_->write(port, signal);
        output.acknowledged();
    }

    void send_changes() {
        judge();
        for (const auto& [i, output] : outputs_) send(i, wanted(i));
        judge();
    }

    /// This also shows that the device is there. What did answer counts, even if the rest did not.
    void read_outputs_back() {
        std::vector<Link::Answer> answers(ports_.size());
        Clock::time_point asked = Clock::now();
        const auto hand_over = [&] {
            for (auto& [i, output] : outputs_) output.heard(std::exchange(answers[i], {}), asked);
            judge();
        };
        try {
            link_->read_back(answers, [&] {
                hand_over();
                if (connected_) send_changes();
                asked = Clock::now();
            });
        } catch (const DeviceError&) {
            hand_over();
            throw;
        }
        hand_over();
    }

    void judge() {
        for (auto& [i, output] : outputs_) {
            Slot& slot = slots_[i];
            const std::uint64_t asked = slot.asked;
            if (slot.doubted.exchange(false)) output.doubt();
            const Follow follow = output.follow(wanted(i));
            if (follow == Follow::differs) slot.found = output.last_heard();
            if (slot.follow.exchange(follow) != Follow::differs && follow == Follow::differs)
                slot.strayed = true;
            slot.judged = asked;
        }
    }

    [[nodiscard]] bool awaits_reading() const {
        return connected_ && std::ranges::any_of(outputs_, [](const auto& each) {
                   return each.second.awaits_reading();
               });
    }

    void converse(bool polling, bool last) {
        if (!connected_ && polling) connect();
        if (!connected_) return;
        send_changes();
        if (polling || (awaits_reading() && !last)) read_outputs_back();
        if (polling) take_readings();
    }

    void work(const std::stop_token& stop) {
        Clock::time_point due = Clock::now();
        for (bool last = false; !last;) {
            pollfd bell{bell_, POLLIN, 0};
            // An output's own times are kept to within a tick.
            const auto wait =
                std::min(std::chrono::ceil<std::chrono::milliseconds>(due - Clock::now()),
                         has_outputs_ ? tick : 1000ms);
            eventfd_t rings = 0;
            if (poll(&bell, 1, static_cast<int>(std::max(wait, 0ms).count())) > 0)
                eventfd_read(bell_, &rings);
            last = stop.stop_requested();
            const bool polling = Clock::now() >= due && !last;
            if (polling)
                due = Clock::now() + std::chrono::duration_cast<Clock::duration>(settings_.poll);
            try {
                converse(polling, last);
            } catch (const DeviceError&) {
                lost_ = can_be_lost();
                if (connected_.exchange(false) && has_outputs_) due = Clock::now();
            }
        }
    }

    std::unique_ptr<Link> link_;
    LinkSettings settings_;
    std::vector<Port> ports_;
    std::vector<Converter> converters_;
    std::vector<Slot> slots_;
    /// By their ports, and so in the order in which they are written.
    std::map<std::size_t, RemoteOutput> outputs_;
    bool has_outputs_ = false;
    bool thread_started_ = false;
    std::atomic<bool> connected_ = false;
    /// From a failure until the next open().
    std::atomic<bool> lost_ = false;
    int bell_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    std::jthread thread_;
};

}  // namespace

std::unique_ptr<Device> make_polled_device(std::unique_ptr<Link> link,
                                           const LinkSettings& settings) {
    return std::make_unique<PolledDevice>(std::move(link), settings);
}

}  // namespace dewline

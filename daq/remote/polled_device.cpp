#include <algorithm>
#include <atomic>
#include <thread>

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daq/remote/link.hpp"

namespace dewline {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

constexpr double overloaded = std::numeric_limits<double>::infinity();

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
        if (has_outputs_ && !connected_) throw DeviceError("it does not answer");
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
        const double signal = converters_[port].to_signal(counts);
        if (slots_[port].signal.exchange(signal) != signal) {
            ++asked_;
            eventfd_write(bell_, 1);
        }
        return Transfer::done;
    }

    bool flush() override {
        const auto deadline = Clock::now() + std::min<Seconds>(2 * settings_.timeout, 2s);
        while (written_ != asked_ && !lost_ && Clock::now() < deadline)
            std::this_thread::sleep_for(2ms);
        return written_ == asked_ && !lost_;
    }

private:
    struct Slot {
        /// What was read, or what is to be written.
        std::atomic<double> signal = unknown;
        std::atomic<Clock::time_point> renewed{};
    };

    void start(std::span<const Port> ports) {
        ports_.assign(ports.begin(), ports.end());
        slots_ = std::vector<Slot>(ports.size());
        sent_.resize(ports.size());
        has_outputs_ = std::ranges::any_of(ports, &Port::is_output);
        converters_.clear();
        for (const Port& port : ports) {
            converters_.push_back(
                port.kind == PortKind::analog_out
                    ? Converter::nominal(port.range, std::numeric_limits<std::uint32_t>::max())
                    : Converter{});
        }
        try {
            connect();
            take_readings();
        } catch (const DeviceError& error) {
            throw DeviceError(settings_.address() + ": " + error.what());
        }
        thread_ = std::jthread([this](const std::stop_token& stop) { work(stop); });
    }

    /// Every output gets its safe value that can, whichever others fail.
    void connect() {
        link_->connect(ports_);
        const std::uint64_t asked = asked_;
        std::vector<std::size_t> waiting;
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (ports_[i].is_output()) waiting.push_back(i);
        }
        std::string failure;
        while (!waiting.empty()) {
            const std::size_t i = waiting.front();
            waiting.erase(waiting.begin());
            slots_[i].signal = ports_[i].safe_signal;
            try {
                link_->write(i, sent_[i] = ports_[i].safe_signal);
            } catch (const DeviceError& error) {
                if (failure.empty()) failure = error.what();
                // Other units on the line go first, so that they do not wait out this one's
                // timeouts.
                std::ranges::stable_partition(waiting, [&](std::size_t other) {
                    return ports_[other].subdevice != ports_[i].subdevice;
                });
                link_->connect(ports_);
            }
        }
        if (!failure.empty()) throw DeviceError(failure);
        written_ = asked;
        connected_ = true;
    }

    void take_readings() {
        std::vector<Link::Answer> answers(ports_.size());
        link_->read(answers, [this] { send_changes(); });
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (answers[i].kind == Link::Answer::Kind::none) continue;
            slots_[i].signal =
                answers[i].kind == Link::Answer::Kind::value ? answers[i].value : overloaded;
            slots_[i].renewed = Clock::now();
        }
    }

    void send_changes() {
        const std::uint64_t asked = asked_;
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (!ports_[i].is_output()) continue;
            const double signal = lost_ ? ports_[i].safe_signal : slots_[i].signal.load();
            if (signal != sent_[i]) link_->write(i, sent_[i] = signal);
        }
        written_ = asked;
    }

    /// This shows that the device is there, and feeds its own watchdog.
    void repeat_outputs() {
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            send_changes();
            if (ports_[i].is_output()) link_->write(i, sent_[i]);
        }
    }

    void work(const std::stop_token& stop) {
        Clock::time_point due = Clock::now();
        while (!stop.stop_requested()) {
            pollfd bell{bell_, POLLIN, 0};
            const auto wait = std::chrono::ceil<std::chrono::milliseconds>(due - Clock::now());
            eventfd_t rings = 0;
            if (poll(&bell, 1, static_cast<int>(std::max(wait, 0ms).count())) > 0)
                eventfd_read(bell_, &rings);
            const bool polling = Clock::now() >= due && !stop.stop_requested();
            if (polling)
                due = Clock::now() + std::chrono::duration_cast<Clock::duration>(settings_.poll);
            try {
                if (!connected_ && polling) connect();
                if (connected_) send_changes();
                if (polling) repeat_outputs();
                if (polling) take_readings();
            } catch (const DeviceError&) {
                if (connected_.exchange(false) && has_outputs_) due = Clock::now();
                lost_ = has_outputs_;
            }
        }
    }

    std::unique_ptr<Link> link_;
    LinkSettings settings_;
    std::vector<Port> ports_;
    std::vector<Converter> converters_;
    std::vector<Slot> slots_;
    std::vector<double> sent_;
    bool has_outputs_ = false;
    /// Counts the changes to the outputs, and how many of them the instrument has confirmed.
    std::atomic<std::uint64_t> asked_ = 0;
    std::atomic<std::uint64_t> written_ = 0;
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

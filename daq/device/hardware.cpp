#include "daq/device/hardware.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <thread>
#include <utility>

#include "reduction/text/text.hpp"

namespace dewline {
namespace {

constexpr Seconds first_backoff{0.5};
constexpr Seconds longest_backoff{8};
constexpr Seconds longest_confirmation{5};

}  // namespace

void SafeReport::add(Follow follow, const std::string& output) {
    if (follow > worst) outputs.clear();
    worst = std::max(worst, follow);
    if (follow == worst && follow != Follow::confirmed) outputs.push_back(output);
}

std::string SafeReport::describe() const {
    if (worst == Follow::confirmed) return "The outputs are safe";
    if (good())
        return "The safe values were written, but cannot be read back from " + join(outputs, ", ");
    return "THE OUTPUTS MAY STILL BE ON: the safe value was not read back from " +
           join(outputs, ", ");
}

Hardware::Hardware(std::vector<std::unique_ptr<Device>> devices, Wiring wiring)
    : wiring_(std::move(wiring)), read_backs_(wiring_.outputs.size(), {Follow::pending}) {
    for (auto& device : devices) cards_.push_back({.device = std::move(device)});
    const auto attach = [this](std::size_t device, const Port& port) {
        cards_.at(device).ports.push_back(port);
        return cards_[device].ports.size() - 1;
    };
    for (const InputWiring& input : wiring_.inputs) {
        inputs_.push_back({.port = attach(input.device, input.port)});
    }
    for (const OutputWiring& output : wiring_.outputs) {
        output_ports_.push_back(attach(output.device, output.port));
    }
}

Hardware::~Hardware() {
    write_safe();
}

void Hardware::open() {
    std::exception_ptr first_error;
    for (std::size_t device = 0; device < cards_.size(); ++device) {
        try {
            if (lost(device)) open(device);
        } catch (const std::runtime_error&) {
            if (!first_error) first_error = std::current_exception();
        }
    }
    if (first_error) std::rethrow_exception(first_error);
}

void Hardware::open(std::size_t device) {
    Card& card = cards_[device];
    if (!card.ports.empty()) card.converters = card.device->open(card.ports);
    card.open = true;
    for (std::size_t i = 0; i < wiring_.outputs.size(); ++i) {
        const OutputWiring& output = wiring_.outputs[i];
        if (output.device != device) continue;
        write_output(i, output.safe);
        if (!card.open) throw DeviceError("cannot write output " + in_quotes(output.port.name));
    }
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
        if (wiring_.inputs[i].device == device) inputs_[i].count.reset();
    }
}

void Hardware::reopen(std::size_t device) {
    Card& card = cards_[device];
    const Seconds backoff = std::min(2 * card.backoff, longest_backoff);
    try {
        open(device);
    } catch (const std::runtime_error&) {
        card.backoff = backoff;
        card.retry_at = now_ + backoff;
    }
}

void Hardware::lose(std::size_t device) {
    Card& card = cards_[device];
    card.device->close();
    card.open = false;
    card.backoff = first_backoff;
    card.retry_at = now_ + first_backoff;
}

void Hardware::read(Seconds now, std::span<Reading> signals, Seconds behind) {
    step_ = now - std::exchange(now_, now);
    behind_ = behind;
    for (std::size_t device = 0; device < cards_.size(); ++device) {
        cards_[device].device->begin_scan(now);
        if (lost(device) && now >= cards_[device].retry_at) reopen(device);
    }
    for (std::size_t i = 0; i < inputs_.size(); ++i) signals[i] = inputs_[i].last = read_input(i);
}

std::optional<std::size_t> Hardware::scans_waiting() {
    for (const Card& card : cards_) {
        if (const std::optional<std::size_t> waiting = card.device->scans_waiting()) return waiting;
    }
    return std::nullopt;
}

Reading Hardware::read_input(std::size_t index) {
    const InputWiring& wiring = wiring_.inputs[index];
    Input& input = inputs_[index];
    Card& card = cards_[wiring.device];
    // A counter is read when the scan is made, which is not always the time that the scan stands
    // for.
    const bool counter = wiring.port.kind == PortKind::counter;
    const Seconds now = counter ? now_ + behind_ : now_;
    const Seconds age = now - input.answered;
    if (counter && card.open && input.count && age < step_ / 2) return input.last;

    Sample sample;
    const Transfer transfer = card.open ? card.device->read(input.port, sample) : Transfer::failed;
    if (transfer == Transfer::lost) lose(wiring.device);
    if (transfer != Transfer::done) return {unknown, Status::stale, age};
    input.answered = now - sample.age;
    if (sample.clipped) return {unknown, wiring.sensor->when_clipped()};

    const Converter& converter = card.converters[input.port];
    double signal = converter.to_signal(sample.counts);
    if (counter) {
        const std::optional<double> before = std::exchange(input.count, sample.counts);
        if (!before || age <= Seconds{}) return {unknown, Status::stale};
        const double pulses = (sample.counts - *before) * (wiring.port.counts_down ? -1 : 1);
        signal = (pulses < 0 ? pulses + converter.max_counts + 1 : pulses) / age.count();
    }
    // Signals are stored in single precision. Rounding here makes the stored one the one used.
    return {static_cast<float>(signal / wiring.transfer), Status::good, sample.age};
}

void Hardware::write_output(std::size_t index, double value) {
    const OutputWiring& wiring = wiring_.outputs[index];
    Card& card = cards_[wiring.device];
    if (!card.open) return;
    const Interval limits = wiring.scale->values();
    const double sound = std::isfinite(value) ? value : wiring.safe;
    const double signal = wiring.scale->signal_for(std::clamp(sound, limits.low, limits.high), 0);
    const std::size_t port = output_ports_[index];
    const std::uint32_t counts = card.converters[port].counts_for(signal);

    Transfer transfer = card.device->write(port, counts);
    if (transfer == Transfer::failed) transfer = card.device->write(port, counts);
    if (transfer == Transfer::done) return;

    // An output in an unknown state is as bad as a lost device. The others on the card may still
    // answer, so they get their safe values before it is let go.
    for (std::size_t i = 0; i < wiring_.outputs.size(); ++i) {
        const OutputWiring& other = wiring_.outputs[i];
        if (other.device != wiring.device) continue;
        const Converter& converter = card.converters[output_ports_[i]];
        card.device->write(output_ports_[i],
                           converter.counts_for(other.scale->signal_for(other.safe, 0)));
    }
    lose(wiring.device);
}

void Hardware::read_outputs_back() {
    for (std::size_t i = 0; i < wiring_.outputs.size(); ++i) {
        const Card& card = cards_[wiring_.outputs[i].device];
        read_backs_[i] = card.open ? card.device->read_back(output_ports_[i])
                                   : ReadBack{Follow::differs, unknown, true};
    }
}

void Hardware::write(std::span<const double> values) {
    for (std::size_t i = 0; i < wiring_.outputs.size(); ++i) write_output(i, values[i]);
    read_outputs_back();
}

void Hardware::write_safe() {
    for (std::size_t i = 0; i < wiring_.outputs.size(); ++i)
        write_output(i, wiring_.outputs[i].safe);
    read_outputs_back();
}

void Hardware::insist() {
    for (std::size_t i = 0; i < wiring_.outputs.size(); ++i) {
        const Card& card = cards_[wiring_.outputs[i].device];
        if (card.open) card.device->insist(output_ports_[i]);
    }
}

SafeReport Hardware::confirm_safe(const std::function<void()>& meanwhile) {
    using Clock = std::chrono::steady_clock;
    const auto deadline = Clock::now() + longest_confirmation;
    write_safe();
    // The first look may still tell of a straying that this write has put right.
    for (bool first = true;
         first || (Clock::now() < deadline &&
                   std::ranges::count(read_backs_, Follow::pending, &ReadBack::follow) > 0);
         first = false) {
        if (!first) std::this_thread::sleep_for(std::chrono::milliseconds(2));
        if (meanwhile) meanwhile();
        read_outputs_back();
    }
    SafeReport report;
    for (std::size_t i = 0; i < read_backs_.size(); ++i)
        report.add(read_backs_[i].follow, wiring_.outputs[i].port.name);
    return report;
}

}  // namespace dewline

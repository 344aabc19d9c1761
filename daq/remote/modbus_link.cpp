#include <algorithm>
#include <bit>
#include <cerrno>

#include <fmt/core.h>
#include <modbus.h>

#include "daq/remote/link.hpp"

namespace dewline {
namespace {

using Words = std::array<std::uint16_t, 2>;

int words_in(const Port& port) {
    return port.format == WordFormat::int16 || port.format == WordFormat::uint16 ? 1 : 2;
}

double decode(const Port& port, const Words& words) {
    const std::uint32_t both = port.low_word_first ? std::uint32_t{words[1]} << 16U | words[0]
                                                   : std::uint32_t{words[0]} << 16U | words[1];
    switch (port.format) {
        case WordFormat::int16: return static_cast<std::int16_t>(words[0]);
        case WordFormat::uint16: return words[0];
        case WordFormat::int32: return static_cast<std::int32_t>(both);
        case WordFormat::uint32: return both;
        default: return std::bit_cast<float>(both);
    }
}

Words encode(const Port& port, double signal) {
    const auto both = port.format == WordFormat::float32
                          ? std::bit_cast<std::uint32_t>(static_cast<float>(signal))
                          : static_cast<std::uint32_t>(std::llround(signal));
    const auto low = static_cast<std::uint16_t>(both);
    const auto high = static_cast<std::uint16_t>(both >> 16U);
    return words_in(port) == 1 || port.low_word_first ? Words{low, high} : Words{high, low};
}

void let_go(modbus_t* context) {
    modbus_close(context);
    modbus_free(context);
}

class ModbusLink final : public Link {
public:
    explicit ModbusLink(LinkSettings settings) : settings_(std::move(settings)) {}

    void connect(std::span<const Port> ports) override {
        ports_ = ports;
        context_.reset();
        const char parity = "NEO"[static_cast<std::size_t>(settings_.parity)];
        context_.reset(settings_.host.empty()
                           ? modbus_new_rtu(settings_.path.c_str(),
                                            static_cast<int>(settings_.baud), parity, 8,
                                            static_cast<int>(settings_.stop_bits))
                           : modbus_new_tcp_pi(settings_.host.c_str(),
                                               std::to_string(settings_.port).c_str()));
        if (!context_) throw DeviceError(modbus_strerror(errno));
        const auto us = static_cast<std::uint32_t>(1e6 * settings_.timeout.count());
        modbus_set_response_timeout(context_.get(), us / 1'000'000, us % 1'000'000);
        // With none for single bytes, the timeout is for the whole answer.
        modbus_set_byte_timeout(context_.get(), 0, 0);
        if (modbus_connect(context_.get()) != 0) throw DeviceError(modbus_strerror(errno));
    }

    void read(std::span<Answer> answers, const std::function<void()>& between) override {
        std::vector<unsigned> silent;
        bool answered = false;
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            const Port& port = ports_[i];
            if (port.kind != PortKind::analog_in && port.kind != PortKind::digital_in) continue;
            if (std::ranges::count(silent, unit_of(port)) > 0) continue;
            between();
            if (const std::optional<double> value = read(port)) {
                answers[i] = {std::isfinite(*value) ? Answer::Kind::value : Answer::Kind::overload,
                              *value};
                answered = true;
            } else if (errno >= EMBXILFUN && errno <= EMBXGTAR) {
                // At the start a register that does not exist is a mistake in the rig file.
                if (first_ && errno <= EMBXILADD) throw failure(port);
                answered = true;
            } else if (settings_.host.empty()) {
                silent.push_back(unit_of(port));  // Others on the line may still answer.
            } else {
                throw failure(port);  // A late answer would be taken for the next.
            }
        }
        if (!answered && !silent.empty()) throw DeviceError("no device on the line answers");
        first_ = false;
    }

    void write(std::size_t index, double signal) override {
        const Port& port = ports_[index];
        const int address = select(port);
        const Words words = encode(port, signal);
        int written = 0;
        if (port.kind == PortKind::digital_out) {
            written = modbus_write_bit(context_.get(), address, signal > 0.5 ? 1 : 0);
        } else if (words_in(port) == 1) {
            written = modbus_write_register(context_.get(), address, words[0]);
        } else {
            written = modbus_write_registers(context_.get(), address, 2, words.data());
        }
        if (written < 0) throw failure(port);
    }

private:
    [[nodiscard]] unsigned unit_of(const Port& port) const {
        return port.subdevice.value_or(settings_.unit_id);
    }

    /// Returns the port's address.
    int select(const Port& port) {
        if (settings_.host.empty()) modbus_flush(context_.get());
        if (modbus_set_slave(context_.get(), static_cast<int>(unit_of(port))) != 0)
            throw DeviceError(fmt::format("\"{}\": {} is no unit_id on this kind of line",
                                          port.name, unit_of(port)));
        return static_cast<int>(port.channel);
    }

    std::optional<double> read(const Port& port) {
        const int address = select(port);
        const bool writable = port.function == "holding" || port.function == "coil";
        if (port.kind == PortKind::digital_in) {
            std::uint8_t bit = 0;
            const int count = (writable ? modbus_read_bits : modbus_read_input_bits)(
                context_.get(), address, 1, &bit);
            return count == 1 ? std::optional<double>(bit) : std::nullopt;
        }
        Words words{};
        const int count = (writable ? modbus_read_registers : modbus_read_input_registers)(
            context_.get(), address, words_in(port), words.data());
        return count == words_in(port) ? std::optional(decode(port, words)) : std::nullopt;
    }

    static DeviceError failure(const Port& port) {
        return DeviceError(fmt::format("\"{}\", at {} address {}: {}", port.name, port.function,
                                       port.channel, modbus_strerror(errno)));
    }

    LinkSettings settings_;
    std::span<const Port> ports_;
    std::unique_ptr<modbus_t, void (*)(modbus_t*)> context_{nullptr, let_go};
    bool first_ = true;
};

}  // namespace

std::unique_ptr<Link> make_modbus_link(const LinkSettings& settings) {
    return std::make_unique<ModbusLink>(settings);
}

}  // namespace dewline

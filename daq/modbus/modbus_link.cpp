#include "daq/modbus/modbus_link.hpp"

#include <algorithm>
#include <cerrno>
#include <map>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "daq/modbus/modbus_line.hpp"
#include "daq/modbus/words.hpp"

namespace dewline {
namespace {

const ModbusRegister& register_of(const Port& port) {
    return std::any_cast<const ModbusRegister&>(port.own);
}

/// Reading a few registers that nobody wants is cheaper than another request.
constexpr unsigned widest_gap = 8;

class ModbusLink final : public Link {
public:
    ModbusLink(const LinkSettings& link, ModbusSettings settings)
        : settings_(settings), line_(link, settings.rtu) {}

    void connect(std::span<const Port> ports) override {
        if (first_) {
            ports_ = ModbusPort::all(ports);
            inputs_ = blocks_of([](const ModbusPort& port) { return !port.is_output(); });
            outputs_ = blocks_of(
                [](const ModbusPort& port) { return port.is_output() && port.read_back; });
        }
        line_.connect();
    }

    void read(std::span<Answer> answers, const std::function<void()>& between) override {
        std::set<unsigned> silent;
        bool answered = false;
        for (std::size_t i = 0; i < inputs_.size(); ++i) {
            const ModbusPort& port = ports_[inputs_[i].ports.front()];
            if (silent.contains(unit_of(port))) continue;
            const int error = read(inputs_, i, answers, between);
            // At the start a register that does not exist is a mistake in the rig file.
            if (first_ && (error == EMBXILFUN || error == EMBXILADD)) throw failure(port, error);
            if (!ModbusLine::is_answer(error) && !line_.serial()) throw failure(port, error);
            // Others on the line may still answer.
            if (!ModbusLine::is_answer(error) || error == EMBXGTAR) silent.insert(unit_of(port));
            answered = answered || ModbusLine::is_answer(error);
        }
        if (!answered && !silent.empty()) throw DeviceError("no device on the line answers");
        first_ = false;
    }

    void write(std::size_t index, double signal) override {
        const ModbusPort& port = ports_[index];
        const auto address = static_cast<int>(port.channel);
        const Words words = encode(port, signal, port.bit ? register_now(port) : 0);
        const auto count = static_cast<int>(words_in(port));
        const std::uint8_t level = signal > 0.5 ? 1 : 0;
        const int error = line_.write(unit_of(port), [&](modbus_t* context) {
            if (port.is_coil())
                return port.as_many ? modbus_write_bits(context, address, 1, &level)
                                    : modbus_write_bit(context, address, level);
            return count == 1 && !port.as_many
                       ? modbus_write_register(context, address, words[0])
                       : modbus_write_registers(context, address, count, words.data());
        });
        if (error != 0) throw failure(port, error);
    }

    void read_back(std::span<Answer> answers, const std::function<void()>& between) override {
        std::map<unsigned, std::string> failures;
        for (std::size_t i = 0; i < outputs_.size(); ++i) {
            const std::size_t port = outputs_[i].ports.front();
            const unsigned unit = unit_of(ports_[port]);
            if (failures.contains(unit)) continue;
            const int error = read(outputs_, i, answers, between);
            if (ModbusLine::is_refusal(error) && !outputs_[i].ever_read) {
                answers[port].kind = Answer::Kind::unreadable;
            } else if (error != 0) {
                // A new failure is told at once, since the rig has to trip.
                if (failing_.insert(unit).second) throw failure(ports_[port], error);
                failures.emplace(unit, failure(ports_[port], error).what());
            }
        }
        if (!failures.empty()) throw DeviceError(failures.begin()->second);
        failing_.clear();
    }

    [[nodiscard]] WritePace pace_of(const Port& port) const override {
        return register_of(port).pace;
    }

    [[nodiscard]] bool same_unit(const Port& a, const Port& b) const override {
        return unit_of(register_of(a)) == unit_of(register_of(b));
    }

    [[nodiscard]] double representable(const Port& port, double signal) const override {
        return port.kind == PortKind::digital_out
                   ? std::round(signal)
                   : decode(register_of(port), encode(register_of(port), signal));
    }

private:
    /// Ports of one unit and one table that are read with one request, in order of address.
    struct Block {
        std::vector<std::size_t> ports;
        bool ever_read = false;
    };

    [[nodiscard]] unsigned unit_of(const ModbusRegister& port) const {
        return port.unit_id.value_or(settings_.unit_id);
    }

    /// So that its other bits are kept.
    std::uint16_t register_now(const ModbusPort& port) {
        std::uint16_t word = 0;
        const auto request = [&](modbus_t* context) {
            return modbus_read_registers(context, static_cast<int>(port.channel), 1, &word);
        };
        if (const int error = line_.read(unit_of(port), request, [] {}); error != 0)
            throw failure(port, error);
        return word;
    }

    [[nodiscard]] unsigned end_of(const Block& block) const {
        unsigned end = 0;
        for (const std::size_t i : block.ports)
            end = std::max(end, ports_[i].channel + words_in(ports_[i]));
        return end;
    }

    [[nodiscard]] std::vector<Block> blocks_of(bool (*wanted)(const ModbusPort&)) const {
        std::vector<std::size_t> order;
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (wanted(ports_[i])) order.push_back(i);
        }
        std::ranges::sort(order, {}, [&](std::size_t i) {
            return std::tuple(unit_of(ports_[i]), ports_[i].table, ports_[i].channel);
        });
        std::vector<Block> blocks;
        for (const std::size_t i : order) {
            const ModbusPort& port = ports_[i];
            const ModbusPort* first =
                blocks.empty() ? nullptr : &ports_[blocks.back().ports.front()];
            if (first == nullptr || unit_of(*first) != unit_of(port) ||
                first->table != port.table || port.channel > end_of(blocks.back()) + widest_gap ||
                port.channel + words_in(port) > first->channel + settings_.block)
                blocks.emplace_back();
            blocks.back().ports.push_back(i);
        }
        return blocks;
    }

    /// A device may refuse or ignore a request that is too long for it, or that takes in a register
    /// that it lacks. Such a block is halved, for good, until it is read or is one port.
    int read(std::vector<Block>& blocks, std::size_t index, std::span<Answer> answers,
             const std::function<void()>& between) {
        int error = read(blocks[index], answers, between);
        while (error != 0 && blocks[index].ports.size() > 1) {
            std::vector<std::size_t>& ports = blocks[index].ports;
            Block first{{ports.front()}};
            if (!ModbusLine::is_refusal(error) &&
                (blocks[index].ever_read || read(first, answers, between) != 0))
                break;
            const auto half = ports.begin() + std::ssize(ports) / 2;
            const Block rest{{half, ports.end()}};
            ports.erase(half, ports.end());
            blocks.insert(blocks.begin() + static_cast<std::ptrdiff_t>(index) + 1, rest);
            error = read(blocks[index], answers, between);
        }
        return error;
    }

    int read(Block& block, std::span<Answer> answers, const std::function<void()>& between) {
        const ModbusPort& first = ports_[block.ports.front()];
        const auto address = static_cast<int>(first.channel);
        const auto count = static_cast<int>(end_of(block) - first.channel);
        const bool writable =
            first.table == ModbusTable::holding || first.table == ModbusTable::coil;
        std::array<std::uint8_t, MODBUS_MAX_READ_REGISTERS> bits{};
        std::array<std::uint16_t, MODBUS_MAX_READ_REGISTERS> words{};
        const auto request = [&](modbus_t* context) {
            if (first.is_coil())
                return (writable ? modbus_read_bits : modbus_read_input_bits)(context, address,
                                                                              count, bits.data());
            return (writable ? modbus_read_registers : modbus_read_input_registers)(
                context, address, count, words.data());
        };
        if (const int error = line_.read(unit_of(first), request, between); error != 0)
            return error;
        block.ever_read = true;
        for (const std::size_t i : block.ports) {
            const std::size_t at = ports_[i].channel - first.channel;
            const double value =
                first.is_coil() ? bits.at(at) : decode(ports_[i], std::span(words).subspan(at));
            answers[i] = {std::isfinite(value) ? Answer::Kind::value : Answer::Kind::overload,
                          value};
        }
        return 0;
    }

    static DeviceError failure(const ModbusPort& port, int error) {
        return DeviceError(fmt::format("\"{}\", at {} address {}: {}", port.name,
                                       modbus_table_names[port.table], port.channel,
                                       modbus_strerror(error)));
    }

    ModbusSettings settings_;
    ModbusLine line_;
    std::vector<ModbusPort> ports_;
    std::vector<Block> inputs_;
    std::vector<Block> outputs_;
    std::set<unsigned> failing_;
    bool first_ = true;
};

}  // namespace

std::unique_ptr<Link> make_modbus_link(const LinkSettings& link, ModbusSettings settings) {
    return std::make_unique<ModbusLink>(link, settings);
}

}  // namespace dewline

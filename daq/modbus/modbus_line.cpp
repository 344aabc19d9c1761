#include "daq/modbus/modbus_line.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <thread>

#include <fmt/core.h>
#include <poll.h>

#include "daq/remote/baud_rate.hpp"
#include "daq/remote/byte_line.hpp"

namespace dewline {
namespace {

using namespace std::chrono_literals;

constexpr int most_tries = 3;
/// A silence costs a whole timeout, and so counts as two tries.
constexpr int cost_of_silence = 2;
constexpr auto pause_when_busy = 50ms;
/// In timeouts.
constexpr int slowest_answer = 4;

void let_go(modbus_t* context) {
    modbus_close(context);
    modbus_free(context);
}

/// 3.5 characters of 11 bits, and 1.75 ms above 19200 baud: Modbus over Serial Line, 2.5.1.1.
Seconds between_frames(unsigned baud) {
    return Seconds{std::max(3.5 * 11 / baud, 1.75e-3)};
}

}  // namespace

void ModbusLine::connect() {
    context_.reset();
    const char parity = "NEO"[static_cast<std::size_t>(settings_.parity)];
    decltype(context_) context(
        serial()
            ? modbus_new_rtu(settings_.address().c_str(), static_cast<int>(settings_.baud), parity,
                             8, static_cast<int>(settings_.stop_bits))
            : modbus_new_tcp_pi(settings_.host.c_str(), std::to_string(settings_.port).c_str()),
        let_go);
    if (!context) throw DeviceError(modbus_strerror(errno));
    const auto us = static_cast<std::uint32_t>(1e6 * settings_.timeout.count());
    modbus_set_response_timeout(context.get(), us / 1'000'000, us % 1'000'000);
    // With none for single bytes, the timeout is for the whole answer.
    modbus_set_byte_timeout(context.get(), 0, 0);
    if (serial() && !settings_.host.empty()) {
        survive_broken_pipes();
        modbus_set_socket(context.get(), connect_socket(settings_).release());
    } else if (modbus_connect(context.get()) != 0) {
        throw DeviceError(modbus_strerror(errno));
    }
    // libmodbus takes 9600 for any rate that it does not know.
    if (settings_.host.empty()) set_baud_rate(modbus_get_socket(context.get()), settings_.baud);
    context_ = std::move(context);
}

/// Whatever comes meanwhile is thrown away. A line that never falls silent is given up on.
void ModbusLine::await_silence(Seconds silence, const std::function<void()>& between) {
    const auto deadline = Clock::now() + 2 * silence + settings_.timeout;
    for (Clock::time_point since = last_heard_; Clock::now() < deadline;) {
        const Seconds left = silence - (Clock::now() - since);
        pollfd line{modbus_get_socket(context_.get()), POLLIN, 0};
        if (poll(&line, 1,
                 static_cast<int>(std::ceil(1000 * std::clamp(left.count(), 0.0, 0.02)))) > 0) {
            if ((line.revents & POLLIN) == 0 || (line.revents & POLLHUP) != 0) return;
            std::array<char, 256> unwanted{};
            if (::read(line.fd, unwanted.data(), unwanted.size()) <= 0) return;
            since = Clock::now();
        } else if (left <= Seconds{}) {
            return;
        }
        between();
    }
}

int ModbusLine::exchange(unsigned unit, const Request& request) {
    if (!context_) connect();
    if (modbus_set_slave(context_.get(), static_cast<int>(unit)) != 0)
        throw DeviceError(fmt::format("{} is no unit_id on this kind of line", unit));
    if (serial()) await_silence(between_frames(settings_.baud), [] {});
    const Clock::time_point asked = Clock::now();
    const int error = request(context_.get()) < 0 ? errno : 0;
    last_heard_ = Clock::now();
    if (is_answer(error)) return error;
    // On a new connection nothing is owed.
    if (!serial()) context_.reset();
    if (serial() && error != ETIMEDOUT && error < MODBUS_ENOBASE)
        throw DeviceError(modbus_strerror(error));
    // A frame that failed its check was most likely the answer, spoilt. Its tail may still come.
    if (serial() && error == EMBBADCRC) await_silence(between_frames(settings_.baud) + 20ms, [] {});
    if (serial() && error != EMBBADCRC) owing_.try_emplace(unit, asked);
    return error;
}

int ModbusLine::with_retries(unsigned unit, const std::function<int()>& attempt) {
    // One that is known to be silent does not hold up the others with a second wait.
    for (int tries = owing_.contains(unit) ? 1 : 0;;) {
        const int error = attempt();
        tries += error == ETIMEDOUT || error == EMBXGTAR ? cost_of_silence : 1;
        if (error == 0 || is_refusal(error) || tries >= most_tries) return error;
        if (is_answer(error)) std::this_thread::sleep_for(pause_when_busy);
    }
}

int ModbusLine::write(unsigned unit, const Request& request) {
    return with_retries(unit, [&] { return exchange(unit, request); });
}

int ModbusLine::read(unsigned unit, const Request& request, const std::function<void()>& between) {
    return with_retries(unit, [&] {
        between();
        const int error = exchange(unit, request);
        const auto debt = owing_.find(unit);
        if (debt == owing_.end() || !is_answer(error)) return error;
        // An answer has no address or number, so this may be an earlier request's. It is dropped,
        // and so is whatever follows within as long as the unit has just been seen to take.
        const Seconds taken = Clock::now() - debt->second;
        owing_.erase(debt);
        // One that took far longer was switched off, and the others need not wait as long for it.
        await_silence(taken > slowest_answer * settings_.timeout ? settings_.timeout : 1.1 * taken,
                      between);
        return owing_.contains(unit) ? ETIMEDOUT : exchange(unit, request);
    });
}

}  // namespace dewline

#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>

#include <modbus.h>

#include "daq/remote/link.hpp"

namespace dewline {

/// One Modbus connection, with what libmodbus leaves to its caller: silence between frames,
/// retries, and never taking a late answer for that of another request.
class ModbusLine {
public:
    /// A call of libmodbus.
    using Request = std::function<int(modbus_t*)>;

    ModbusLine(LinkSettings settings, bool rtu) : settings_(std::move(settings)), rtu_(rtu) {}

    /// Throws DeviceError, as the others do if the connection is gone.
    void connect();

    /// These return 0, or the errno of the last try. `between` comes before each frame and during
    /// any long wait, and may write.
    int read(unsigned unit, const Request& request, const std::function<void()>& between);
    int write(unsigned unit, const Request& request);

    /// The unit itself answered that it will not do this, now or ever.
    static bool is_refusal(int error) { return error >= EMBXILFUN && error <= EMBXILVAL; }
    /// Something answered, for the unit or in its place.
    static bool is_answer(int error) {
        return error == 0 || (error >= EMBXILFUN && error <= EMBXGTAR);
    }

    /// There is a serial line, here or behind a converter that passes its frames on as they are.
    [[nodiscard]] bool serial() const { return rtu_ || settings_.host.empty(); }

private:
    using Clock = std::chrono::steady_clock;

    int exchange(unsigned unit, const Request& request);
    int with_retries(unsigned unit, const std::function<int()>& attempt);
    void await_silence(Seconds silence, const std::function<void()>& between);

    LinkSettings settings_;
    bool rtu_;
    std::unique_ptr<modbus_t, void (*)(modbus_t*)> context_{nullptr, modbus_free};
    Clock::time_point last_heard_;
    /// Units on a serial line that may still owe an answer, and since when.
    std::map<unsigned, Clock::time_point> owing_;
};

}  // namespace dewline

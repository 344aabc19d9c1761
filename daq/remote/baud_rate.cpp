#include "daq/remote/baud_rate.hpp"

#include <cmath>

// This cannot share a file with <termios.h>.
#include <asm/termbits.h>
#include <fmt/core.h>
#include <sys/ioctl.h>

#include "daq/device/device.hpp"

namespace dewline {

void set_baud_rate(int descriptor, unsigned baud) {
    termios2 line{};
    const auto has_it = [&] {
        return ioctl(descriptor, TCGETS2, &line) == 0 &&
               std::abs(static_cast<double>(line.c_ospeed) / baud - 1) <= 0.02;
    };
    if (has_it()) return;
    line.c_cflag = (line.c_cflag & ~tcflag_t{CBAUD | CBAUD << IBSHIFT}) | BOTHER;
    line.c_ispeed = line.c_ospeed = baud;
    if (ioctl(descriptor, TCSETS2, &line) != 0 || !has_it())
        throw DeviceError(fmt::format("this serial port cannot run at {} baud", baud));
}

}  // namespace dewline

#include "control/utc.hpp"

#include <chrono>
#include <ctime>

#include <fmt/core.h>

#include "daq/reading.hpp"

namespace dewline {

std::string format_utc(double seconds) {
    if (!Interval{0, 2.5e11}.contains(seconds)) return {};
    const auto whole = static_cast<std::time_t>(seconds);
    std::tm utc{};
    gmtime_r(&whole, &utc);
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}Z", utc.tm_year + 1900, utc.tm_mon + 1,
                       utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
}

double utc_now() {
    return Seconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

}  // namespace dewline

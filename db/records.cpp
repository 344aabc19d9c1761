#include "db/records.hpp"

#include <chrono>
#include <ctime>

#include <fmt/core.h>

namespace dewline {

std::string Annotation::describe() const {
    std::vector<std::string> changes;
    if (note) changes.push_back("note: " + *note);
    if (rejected)
        changes.push_back(rejected->empty() ? "no longer rejected" : "rejected: " + *rejected);
    for (const auto& [name, value] : observations)
        changes.push_back(fmt::format("{}: {}", name, value));
    return join(changes, "; ");
}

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

#include "ui/server/gate.hpp"

namespace dewline {

bool RateLimit::admits(const std::string& client, Clock::time_point now) {
    const auto cost =
        std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(1 / per_second));
    if (full_at_.size() > 1000)
        std::erase_if(full_at_, [&](const auto& entry) { return entry.second <= now; });
    Clock::time_point& full_at = full_at_[client];
    if (full_at - now > burst * cost) return false;
    full_at = std::max(full_at, now) + cost;
    return true;
}

std::optional<Control::Client> Control::holder(Clock::time_point now) const {
    return now < until_ ? holder_ : std::nullopt;
}

bool Control::use(const Client& client, Clock::time_point now) {
    if (holder(now).value_or(client) != client) return false;
    holder_ = client;
    until_ = std::max(until_, now + lapse);
    return true;
}

void Control::take(const Client& client) {
    holder_ = client;
    until_ = Clock::time_point::max();
}

void Control::release(const Client& client) {
    if (holder_ == client) until_ = {};
}

}  // namespace dewline

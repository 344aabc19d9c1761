#pragma once

#include <chrono>
#include <optional>

#include "ui/server/http.hpp"

namespace dewline {

/// Limits each client's rate of requests. Those without the token have an allowance of their own,
/// so that they cannot use up the operator's.
class RateLimit {
public:
    using Clock = std::chrono::steady_clock;
    static constexpr double per_second = 300;
    static constexpr double burst = 600;

    bool admits(const std::string& client, Clock::time_point now);

private:
    /// When each client's allowance will be whole again.
    std::map<std::string, Clock::time_point> full_at_;
};

/// Which one client may command the rig. A command takes control if nobody has it, and that lapses
/// after a minute without another. Control that was taken outright lasts until it is given up.
class Control {
public:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::seconds lapse{60};

    struct Client {
        std::string name;
        /// Tells apart clients of one name.
        std::string id;

        bool operator==(const Client&) const = default;
    };

    [[nodiscard]] std::optional<Client> holder(Clock::time_point now) const;
    /// For a command. False if another has control.
    bool use(const Client& client, Clock::time_point now);
    void take(const Client& client);
    void release(const Client& client);

private:
    std::optional<Client> holder_;
    Clock::time_point until_;
};

}  // namespace dewline

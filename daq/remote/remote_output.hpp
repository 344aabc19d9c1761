#pragma once

#include <chrono>
#include <deque>

#include "daq/remote/link.hpp"

namespace dewline {

/// When an instrument's output is to be written, and whether it follows. Time is passed in.
class RemoteOutput {
public:
    using Time = std::chrono::steady_clock::time_point;

    /// `safe` is the port's safe signal as the instrument holds it. `slack` is how long the
    /// instrument may take to show what it was given.
    RemoteOutput(const Port& port, WritePace pace, double safe, Seconds slack)
        : port_(&port), pace_(pace), safe_(safe), slack_(slack) {}

    [[nodiscard]] double safe() const { return safe_; }
    [[nodiscard]] bool due(double wanted, Time now) const;
    /// Comes before a write, which may then fail.
    void sending(double signal, Time now);
    void acknowledged() { acknowledged_ = true; }
    /// A safe value no longer counts as written or as read back.
    void doubt();

    /// `asked` is when the reading began.
    void heard(const Link::Answer& answer, Time asked);

    /// Whether a safe value has yet to be read back, and is worth asking for before the next poll.
    [[nodiscard]] bool awaits_reading() const {
        return port_->read_back && sent_ == safe_ && follow_ == Follow::pending;
    }
    /// What is known while this is wanted.
    [[nodiscard]] Follow follow(double wanted) const;
    [[nodiscard]] double last_heard() const { return heard_; }

private:
    struct Earlier {
        double signal;
        Time until;
    };

    const Port* port_;
    WritePace pace_;
    double safe_;
    Seconds slack_;
    double sent_ = unknown;
    Time sent_at_;
    bool acknowledged_ = false;
    /// What the instrument may still show.
    std::deque<Earlier> earlier_;
    Follow follow_ = Follow::pending;
    double heard_ = unknown;
    /// Until a safe value that did not hold is written again.
    Seconds backoff_{};
};

}  // namespace dewline

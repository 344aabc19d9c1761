#include "daq/remote/remote_output.hpp"

#include <algorithm>
#include <cmath>

namespace dewline {
namespace {

constexpr Seconds first_backoff{0.5};
constexpr Seconds longest_backoff{30};

}  // namespace

bool RemoteOutput::due(double wanted, Time now) const {
    const Seconds since = now - sent_at_;
    if (!acknowledged_ || (pace_.refresh && since >= *pace_.refresh)) return true;
    // Only a safe value is insisted on. Another may have been taken away for a good reason.
    if (wanted == safe_) return sent_ != safe_ || (follow_ == Follow::differs && since >= backoff_);
    return std::abs(wanted - sent_) > pace_.deadband && since >= pace_.least_interval;
}

void RemoteOutput::sending(double signal, Time now) {
    if (signal != sent_) {
        std::erase_if(earlier_, [&](const Earlier& each) { return now - each.until > 4 * slack_; });
        earlier_.push_back({sent_, now});
        if (follow_ != Follow::differs) follow_ = Follow::pending;
    } else if (follow_ == Follow::differs) {
        backoff_ = std::clamp(2 * backoff_, first_backoff, longest_backoff);
    }
    sent_ = signal;
    sent_at_ = now;
    acknowledged_ = false;
}

void RemoteOutput::doubt() {
    if (sent_ != safe_) return;
    acknowledged_ = false;
    if (follow_ == Follow::confirmed) follow_ = Follow::pending;
}

void RemoteOutput::heard(const Link::Answer& answer, Time asked) {
    // A reading that began before a change says nothing of it.
    if (!earlier_.empty() && earlier_.back().until > asked) return;
    if (answer.kind == Link::Answer::Kind::unreadable) follow_ = Follow::unreadable;
    if (answer.kind == Link::Answer::Kind::unreadable || answer.kind == Link::Answer::Kind::none)
        return;
    heard_ = answer.value;
    const double within = port_->read_back_within;
    if (std::abs(heard_ - sent_) <= within) {
        follow_ = Follow::confirmed;
        backoff_ = {};
        return;
    }
    // It may be on its way from any recent value, or from anywhere at the start.
    const bool on_its_way = std::ranges::any_of(earlier_, [&](const Earlier& each) {
        return asked - each.until < slack_ &&
               (std::isnan(each.signal) || Interval{std::min(each.signal, sent_) - within,
                                                    std::max(each.signal, sent_) + within}
                                               .contains(heard_));
    });
    if (!on_its_way) follow_ = Follow::differs;
}

Follow RemoteOutput::follow(double wanted) const {
    if (follow_ == Follow::differs) return follow_;
    if (!acknowledged_ || (wanted == safe_ && sent_ != safe_)) return Follow::pending;
    return port_->read_back ? follow_ : Follow::unreadable;
}

}  // namespace dewline

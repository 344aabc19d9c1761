#pragma once

#include <functional>
#include <string>
#include <thread>

namespace dewline {

/// Holds off system suspend through logind, since a sleeping computer leaves its outputs as they
/// were with no interlock and no guard. It has a thread of its own, because the bus can be slow.
class StayAwake {
public:
    /// Both functions run on that thread. `needed` is asked ten times a second.
    StayAwake(std::string why, std::function<bool()> needed,
              std::function<void(const std::string&)> on_failure);

private:
    std::jthread thread_;
};

}  // namespace dewline

#include "control/rig/rig.hpp"

#include <algorithm>

namespace dewline {

bool Rig::drives_itself(std::size_t output) const {
    const auto in_loop = [&](const LoopSpec& loop) {
        return loop.drives == LoopSpec::Drives::output && loop.driven == output;
    };
    const auto in_bank = [&](const BankSpec& bank) {
        return bank.variac == output || std::ranges::count(bank.switched, output) > 0;
    };
    return safety.heartbeat == output || std::ranges::any_of(loops, in_loop) ||
           std::ranges::any_of(banks, in_bank);
}

std::vector<std::string> expired_channels(const Rig& rig, double utc) {
    std::vector<std::string> names;
    for (const MeasuredChannel& channel : rig.measured) {
        if (channel.expired(utc)) names.push_back(rig.signals[channel.signal].name);
    }
    return names;
}

}  // namespace dewline

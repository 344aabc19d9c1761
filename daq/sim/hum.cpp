#include "daq/sim/hum.hpp"

#include <cmath>
#include <numbers>

namespace dewline {
namespace {

constexpr double frames_in_cycle = 16;

}  // namespace

Hum Hum::read(Section& section) {
    Hum hum;
    hum.size = section.quantity_if_given("hum", parse_unit("V")).value_or(0);
    if (hum.size < 0) section.fail("hum", R"("hum" cannot be negative)");
    if (section.has("hum_frequency"))
        hum.frequency = section.positive("hum_frequency", parse_unit("Hz"));
    return hum;
}

HummingInput::HummingInput(Hum hum, const Converter& converter, std::optional<Seconds> cycle,
                           Seconds scan)
    : hum_(hum),
      converter_(converter),
      averager_(cycle ? Averager::Plan{*cycle / frames_in_cycle, *cycle, cycles_in(scan, *cycle)}
                      : Averager::Plan{scan, scan},
                {converter.max_counts}) {}

std::uint32_t HummingInput::convert(Seconds t, double signal) const {
    return converter_.counts_for(
        signal + hum_.size * std::sin(2 * std::numbers::pi * hum_.frequency * t.count()));
}

Sample HummingInput::read(Seconds now, double signal) {
    const Averager::Plan& plan = averager_.plan();
    averager_.break_off();
    for (long ago = std::lround(static_cast<double>(plan.most_cycles) * plan.cycle / plan.spacing);
         ago-- > 0;) {
        const Seconds t = now - static_cast<double>(ago) * plan.spacing;
        averager_.add(t, std::array{convert(t, signal)});
    }
    Sample sample;
    averager_.average(averager_.count(), {&sample, 1});
    return sample;
}

}  // namespace dewline

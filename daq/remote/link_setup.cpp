#include "daq/remote/link_setup.hpp"

#include <utility>

#include <fmt/core.h>

namespace dewline {
namespace {

Seconds time_within(Section& section, std::string_view key, Seconds usual, Interval allowed) {
    const Seconds time = section.time(key, usual);
    if (!allowed.contains(time.count()))
        section.fail(key,
                     fmt::format("\"{}\" is from {:g} to {:g} s", key, allowed.low, allowed.high));
    return time;
}

}  // namespace

std::vector<std::string> LinkSetup::with_keys(std::vector<std::string> keys) {
    keys.insert(keys.end(),
                {"host", "port", "path", "baud", "parity", "stop_bits", "poll", "timeout"});
    return keys;
}

LinkSetup::LinkSetup(Section& section, LinkSettings usual) : link_(std::move(usual)) {
    link_.poll = time_within(section, "poll", link_.poll, {0.01, 600});
    link_.timeout = time_within(section, "timeout", link_.timeout, {0.01, 120});
    if (section.only_one_of({"host", "path"}) == "host") {
        link_.host = section.text("host");
        if (link_.host.empty()) section.fail("host", "give a name or an address");
        link_.port = section.whole_if_given("port", 1, 65535).value_or(link_.port);
        return;
    }
    static constexpr Names<Parity, 3> parities{{"none", "even", "odd"}};
    link_.path = section.text("path");
    link_.baud = section.whole("baud", 300, 4'000'000);
    link_.parity = choice(section, "parity", parities, "parity");
    link_.stop_bits = section.whole_if_given("stop_bits", 1, 2).value_or(1);
}

void LinkSetup::claim(Claims& claims) const {
    link_.host.empty() ? claims.take_file(link_.path) : claims.take_address(link_.host, link_.port);
}

}  // namespace dewline

#include "daq/remote/link_setup.hpp"

#include <utility>

#include <fmt/core.h>

#include "daq/device/output_keys.hpp"

namespace dewline {
namespace {

Seconds time_within(Section& section, std::string_view key, Seconds usual, Interval allowed) {
    const Seconds time = section.time(key, usual);
    if (!allowed.contains(time.count()))
        section.fail(key,
                     fmt::format("\"{}\" is from {:g} to {:g} s", key, allowed.low, allowed.high));
    return time;
}

constexpr unsigned prologix_port = 1234;
constexpr unsigned portmapper_port = 111;
constexpr Names<Parity, 3> parities{{"none", "even", "odd"}};

void read_address(Section& section, LinkSettings& link) {
    if (section.only_one_of({"host", "path"}) == "host") {
        link.host = section.text("host");
        if (link.host.empty()) section.fail("host", "give a name or an address");
    } else {
        link.path = section.text("path");
        link.kind = link.path.starts_with("/dev/usbtmc") ? LinkKind::usb_tmc : LinkKind::serial;
    }
}

void read_rate_and_parity(Section& section, LinkSettings& link) {
    link.baud = section.whole("baud", 300, 4'000'000);
    link.parity = choice(section, "parity", parities, "parity");
}

}  // namespace

std::vector<std::string> LinkSetup::with_keys(std::vector<std::string> keys) {
    keys.insert(keys.end(),
                {"host", "port", "path", "baud", "parity", "stop_bits", "poll", "timeout"});
    return keys;
}

std::vector<std::string> with_text_link_keys(std::vector<std::string> keys) {
    keys.insert(keys.end(), {"link", "instrument", "gpib", "data_bits", "flow"});
    return LinkSetup::with_keys(keys);
}

void read_poll_keys(Section& section, LinkSettings& link) {
    link.poll = time_within(section, "poll", link.poll, {0.01, 600});
    link.timeout = time_within(section, "timeout", link.timeout, {0.01, 120});
}

void read_serial_keys(Section& section, LinkSettings& link) {
    static constexpr Names<FlowControl, 3> flows{{"none", "xon-xoff", "rts-cts"}};
    link.baud = section.whole_if_given("baud", 300, 4'000'000).value_or(link.baud);
    if (section.has("parity")) {
        link.parity = choice(section, "parity", parities, "parity");
        // Instruments that have a parity bit nearly all put it in the place of the eighth.
        link.data_bits = link.parity == Parity::none ? 8 : 7;
    }
    link.data_bits = section.whole_if_given("data_bits", 7, 8).value_or(link.data_bits);
    link.stop_bits = section.whole_if_given("stop_bits", 1, 2).value_or(link.stop_bits);
    if (section.has("flow")) link.flow = choice(section, "flow", flows, "flow control");
}

LinkSetup::LinkSetup(Section& section, LinkSettings usual) : link_(std::move(usual)) {
    read_poll_keys(section, link_);
    read_address(section, link_);
    if (!link_.host.empty()) {
        link_.port = section.whole_if_given("port", 1, 65535).value_or(link_.port);
        return;
    }
    read_rate_and_parity(section, link_);
    link_.stop_bits = section.whole_if_given("stop_bits", 1, 2).value_or(1);
}

LinkSettings read_text_link(Section& section, LinkSettings usual) {
    static constexpr Names<LinkKind, 4> kinds{{"tcp", "serial", "usb-tmc", "vxi-11"}};
    LinkSettings link = std::move(usual);
    read_poll_keys(section, link);
    read_address(section, link);
    if (section.has("link")) link.kind = choice(section, "link", kinds, "link");
    if (link.host.empty() == (link.kind == LinkKind::tcp || link.kind == LinkKind::vxi_11))
        section.fail("link", link.host.empty() ? R"(this link needs a "host")"
                                               : R"(this link needs a "path")");
    if (link.kind == LinkKind::vxi_11) {
        link.instrument = section.text("instrument", link.instrument);
        link.port = portmapper_port;
    }
    if (link.kind != LinkKind::tcp && link.kind != LinkKind::serial) return link;

    link.gpib = section.whole_if_given("gpib", 0, 30);
    // What the instrument's own serial port has does not go for an adapter.
    if (link.gpib) {
        link = {.host = link.host,
                .port = prologix_port,
                .path = link.path,
                .baud = 115200,
                .poll = link.poll,
                .timeout = link.timeout,
                .kind = link.kind,
                .gpib = link.gpib};
    }
    if (link.kind == LinkKind::serial) {
        if (link.baud == 0) read_rate_and_parity(section, link);
        read_serial_keys(section, link);
    } else if (link.port == 0 || section.has("port")) {
        link.port = section.whole("port", 1, 65535);
    }
    return link;
}

WritePace read_write_pace(Section& section, const Unit& unit, const OutputWiring& wiring,
                          WritePace usual) {
    if (wiring.port.kind == PortKind::analog_out && section.has("deadband"))
        usual.deadband = read_signal_step(section, "deadband", unit, wiring);
    usual.least_interval = section.time("least_interval", usual.least_interval);
    if (section.has("refresh"))
        usual.refresh = Seconds{section.positive("refresh", parse_unit("s"))};
    return usual;
}

std::string LinkSetup::file() const {
    return link_.gpib ? fmt::format("{} GPIB {}", link_.address(), *link_.gpib) : link_.path;
}

void LinkSetup::claim(Claims& claims) const {
    link_.host.empty() ? claims.take_file(link_.path) : claims.take_address(link_.host, link_.port);
}

}  // namespace dewline

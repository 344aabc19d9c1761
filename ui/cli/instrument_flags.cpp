#include "ui/cli/instrument_flags.hpp"

#include "daq/remote/link_setup.hpp"
#include "ui/cli/flags.hpp"

namespace dewline::cli {
namespace {

Setting typed_setting(const std::string& name, const std::string& text) {
    const std::optional<double> number = parse_number(text);
    return {.name = name,
            .origin = {"the command line"},
            .type = number ? Setting::Type::number : Setting::Type::text,
            .text = text,
            .number = number.value_or(0)};
}

}  // namespace

Option take_instrument(Command& command, InstrumentFlags& flags) {
    const Option address =
        command.option("ADDRESS", flags.address, "HOST, HOST:PORT, or a file such as /dev/ttyUSB0");
    command.option("--link", flags.link,
                   "A key of the link, such as baud=9600, gpib=22 or link=vxi-11");
    command.option("--with", flags.with, "A word that the profile needs, such as channel=101");
    return address;
}

Section as_device(const InstrumentFlags& flags) {
    Setting device{.origin = {"the command line"}};
    const std::string& address = flags.address;
    const bool file = address.find('/') != std::string::npos;
    const std::size_t colon = address.find(':');
    const bool has_port = !file && colon != std::string::npos && colon == address.rfind(':');
    device.children.push_back(typed_setting(file ? "path" : "host",
                                            address.substr(0, has_port ? colon : address.size())));
    device.children.back().type = Setting::Type::text;
    if (has_port) device.children.push_back(typed_setting("port", address.substr(colon + 1)));
    for (const auto& [key, text] : pairs_in(flags.link, "--link takes KEY=VALUE"))
        device.children.push_back(typed_setting(key, text));
    Setting with{.name = "with", .origin = device.origin};
    for (const auto& [key, text] : pairs_in(flags.with, "--with takes NAME=WORD")) {
        with.children.push_back(typed_setting(key, text));
        with.children.back().type = Setting::Type::text;
    }
    device.children.push_back(with);
    Section section(device, "the instrument");
    section.allow(with_text_link_keys({"with"}));
    return section;
}

LinkSettings claim_link(Section& device, const LinkSettings& usual, Claims& claims) {
    LinkSettings link = read_text_link(device, usual);
    link.host.empty() ? claims.take_file(link.path) : claims.take_address(link.host, link.port);
    return link;
}

}  // namespace dewline::cli

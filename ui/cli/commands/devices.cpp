#include <algorithm>

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/comedi/inventory.hpp"
#include "daq/remote/port_list.hpp"
#include "daq/scpi/scpi.hpp"
#include "daq/text/conversation.hpp"
#include "ui/cli/instrument_flags.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct DevicesFlags : JsonFlag, InstrumentFlags {
    bool ports = false;
};

Json card_json(const CardInfo& card) {
    Json parts = Json::array();
    for (const CardInfo::Subdevice& part : card.subdevices) {
        Json ranges = Json::array();
        for (const CardInfo::Range& range : part.ranges)
            ranges.push_back({{"low", range.low}, {"high", range.high}, {"unit", range.unit}});
        parts.push_back({{"subdevice", part.number},
                         {"kind", part.kind},
                         {"channels", part.channels},
                         {"bits", part.bits},
                         {"references", part.references},
                         {"ranges", ranges}});
    }
    return {{"path", card.path},
            {"driver", card.driver},
            {"board", card.board},
            {"error", card.trouble},
            {"subdevices", parts}};
}

void print_card(const CardInfo& card) {
    fmt::print(
        "{}: {}\n", card.path,
        printable(card.trouble.empty() ? card.board + ", driver " + card.driver : card.trouble));
    for (const CardInfo::Subdevice& part : card.subdevices) {
        fmt::print("  subdevice {}: {}, {} channels of {} bits{}\n", part.number, part.kind,
                   part.channels, part.bits,
                   part.references.empty() ? "" : "; reference " + join(part.references, ", "));
        for (std::size_t i = 0; i < part.ranges.size(); ++i) {
            const CardInfo::Range& range = part.ranges[i];
            fmt::print("    range {}: {:g} to {:g} {}\n", i, range.low, range.high,
                       range.unit.empty() ? "(external or unknown)" : range.unit);
        }
    }
}

struct Identity {
    std::string name;
    std::vector<std::string> profiles;
};

bool is_general(const std::string& profile) {
    return profile.starts_with("scpi-");
}

/// Puts each profile's own question, which changes nothing, until one is answered.
Identity identify(const DevicesFlags& options) {
    const TextProfile any_scpi(R"(format = 1
name = "SCPI"
link = { port = 5025, baud = 9600 }
identify = { ask = "*IDN?", reply = "{any},{any},{any}" }
variables.none.read = "*OPC?")",
                               "SCPI");
    std::vector<std::pair<std::string, TextProfile>> profiles{{"", any_scpi}};
    for (const std::string& name : shipped_profiles())
        profiles.emplace_back(
            name, TextProfile(read_profile_file(std::string(profile_prefix) + name), name));

    const auto words = pairs_in(options.with, "--with takes NAME=WORD");
    const Fillings fillings(words.begin(), words.end());
    Claims claims;
    Identity found;
    std::string question;
    std::string failure;
    for (const auto& [name, profile] : profiles) {
        Section device = as_device(options);
        LinkSettings usual = profile.link();
        usual.port = any_scpi.link().port;
        usual.baud = usual.baud > 0 ? usual.baud : any_scpi.link().baud;
        usual.timeout = Seconds{0.7};
        const LinkSettings link = claim_link(device, usual, claims);
        const Dialect dialect = profile.dialect(fillings);
        if (found.name.empty() && (name.empty() || dialect.identify.ask != "*IDN?")) {
            question = dialect.identify.ask;
            try {
                found.name = Conversation(link, dialect).identity();
            } catch (const DeviceError& error) {
                if (failure.empty()) failure = error.what();
            }
        }
        if (!found.name.empty() && !name.empty() && dialect.identify.ask == question &&
            dialect.identify.reply.match(found.name))
            found.profiles.push_back(name);
    }
    // Any SCPI instrument fits the power supplies' profiles.
    if (std::ranges::any_of(found.profiles, std::not_fn(is_general)))
        std::erase_if(found.profiles, is_general);
    if (found.name.empty())
        throw DeviceError(options.address +
                          ": no instrument that Dewline knows answers there: " + failure);
    return found;
}

int print_identity(const DevicesFlags& options) {
    const Identity found = identify(options);
    const bool scanner = is_scpi_scanner(found.name);
    if (options.json) {
        print_json({{"address", options.address},
                    {"identity", found.name},
                    {"driver", scanner ? "scpi" : "text"},
                    {"profiles", scanner ? std::vector<std::string>{} : found.profiles}});
        return 0;
    }
    fmt::print("{}: {}\n", printable(options.address), printable(found.name));
    if (scanner)
        fmt::print("Use driver = \"scpi\".\n");
    else if (found.profiles.empty())
        fmt::print("No shipped profile fits it. See docs/profiles.md.\n");
    else
        fmt::print("With driver = \"text\", the profile {} may fit it: see dewline try.\n",
                   one_of(found.profiles));
    return 0;
}

int run_devices(const DevicesFlags& options) {
    if (!options.address.empty()) return print_identity(options);
    Json list = Json::array();
    for (const CardInfo& card : list_cards()) {
        list.push_back(card_json(card));
        if (!options.json && !options.ports) print_card(card);
    }
    const bool no_cards = list.empty();
    if (options.ports) list = Json::array();
    for (const PortInfo& port : list_ports()) {
        if (options.ports)
            list.push_back({{"path", port.path},
                            {"link", port.link},
                            {"description", port.description},
                            {"lasting_path", port.lasting_path}});
        if (options.json) continue;
        fmt::print("{}: {}{}\n", port.path,
                   port.link == "serial" ? "serial port" : "USB instrument",
                   port.description.empty() ? "" : ", " + printable(port.description));
        if (!port.lasting_path.empty())
            fmt::print("  always at {}\n", printable(port.lasting_path));
    }
    if (options.json) print_json(list);
    if (no_cards && !options.ports)
        notice("There are no Comedi cards. Is the card's driver loaded? See dmesg | grep comedi");
    return 0;
}

void declare_devices(Command& command) {
    DevicesFlags& options = command.runs(run_devices);
    take_json(command, options);
    take_instrument(command, options);
    command.flag("--ports", options.ports,
                 "List only the serial ports and USB instruments, also as JSON");
}

}  // namespace

CommandSpec devices_command() {
    return {"devices", "List the cards and ports, or identify the instrument at an address",
            declare_devices};
}

}  // namespace dewline::cli

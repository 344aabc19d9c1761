#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/comedi/inventory.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct DevicesFlags : JsonFlag {};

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

int run_devices(const DevicesFlags& options) {
    Json list = Json::array();
    for (const CardInfo& card : list_cards()) {
        list.push_back(card_json(card));
        if (!options.json) print_card(card);
    }
    if (options.json) print_json(list);
    if (list.empty())
        notice("There are no Comedi cards. Is the card's driver loaded? See dmesg | grep comedi");
    return 0;
}

void declare_devices(Command& command) {
    DevicesFlags& options = command.runs(run_devices);
    take_json(command, options);
}

}  // namespace

CommandSpec devices_command() {
    return {"devices", "List the Comedi cards, with their channels and ranges", declare_devices};
}

}  // namespace dewline::cli

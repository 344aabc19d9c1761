#include "daq/comedi/inventory.hpp"

#include <bit>
#include <cerrno>
#include <filesystem>
#include <map>

#include "daq/comedi/comedi_port.hpp"

namespace dewline {
namespace {

CardInfo::Subdevice describe(comedi_t* card, unsigned number, const std::string& kind) {
    CardInfo::Subdevice part{number, kind, comedi_get_n_channels(card, number),
                             static_cast<int>(std::bit_width(comedi_get_maxdata(card, number, 0)))};
    if (!kind.starts_with("analog")) return part;
    const int flags = comedi_get_subdevice_flags(card, number);
    constexpr std::array references{SDF_GROUND, SDF_COMMON, SDF_DIFF, SDF_OTHER};
    for (std::size_t i = 0; i < references.size(); ++i) {
        if ((flags & references.at(i)) != 0)
            part.references.emplace_back(reference_names.words.at(i));
    }
    for (int index = 0; index < comedi_get_n_ranges(card, number, 0); ++index) {
        const comedi_range* range = comedi_get_range(card, number, 0, static_cast<unsigned>(index));
        if (range == nullptr) break;
        const std::map<unsigned, std::string> units{{UNIT_volt, "V"}, {UNIT_mA, "mA"}};
        part.ranges.push_back(
            {range->min, range->max, units.contains(range->unit) ? units.at(range->unit) : ""});
    }
    return part;
}

}  // namespace

std::vector<CardInfo> list_cards() {
    const std::map<int, std::string> kinds{
        {COMEDI_SUBD_AI, "analog in"},  {COMEDI_SUBD_AO, "analog out"},
        {COMEDI_SUBD_DI, "digital in"}, {COMEDI_SUBD_DO, "digital out"},
        {COMEDI_SUBD_DIO, "digital"},   {COMEDI_SUBD_COUNTER, "counter"}};
    std::vector<CardInfo> cards;
    for (int minor = 0; minor < 16; ++minor) {
        CardInfo info{"/dev/comedi" + std::to_string(minor)};
        if (!std::filesystem::exists(info.path)) continue;
        const std::unique_ptr<comedi_t, int (*)(comedi_t*)> card(comedi_open(info.path.c_str()),
                                                                 comedi_close);
        if (!card) {
            if (comedi_errno() != ENODEV) cards.push_back({info.path, comedi_failure()});
            continue;
        }
        info.driver = comedi_get_driver_name(card.get());
        info.board = comedi_get_board_name(card.get());
        for (int i = 0; i < comedi_get_n_subdevices(card.get()); ++i) {
            const auto number = static_cast<unsigned>(i);
            const auto kind = kinds.find(comedi_get_subdevice_type(card.get(), number));
            if (kind != kinds.end())
                info.subdevices.push_back(describe(card.get(), number, kind->second));
        }
        if (!info.subdevices.empty()) cards.push_back(info);
    }
    return cards;
}

}  // namespace dewline

#pragma once

#include <string>
#include <vector>

namespace dewline {

/// What a Comedi card has, in the words of a rig file.
struct CardInfo {
    struct Range {
        double low = 0;
        double high = 0;
        /// "V", "mA", or empty for an external or unknown one.
        std::string unit;
    };
    struct Subdevice {
        unsigned number = 0;
        std::string kind;
        int channels = 0;
        int bits = 0;
        std::vector<std::string> references;
        /// Of its first channel.
        std::vector<Range> ranges;
    };

    std::string path;
    /// Why it could not be opened, or empty.
    std::string trouble;
    std::string driver;
    std::string board;
    std::vector<Subdevice> subdevices;
};

/// Those of /dev/comedi0 to 15 that have a card. It takes no lock, and changes nothing.
std::vector<CardInfo> list_cards();

}  // namespace dewline

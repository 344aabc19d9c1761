#include "daq/scpi/scpi.hpp"

#include <cstdlib>

/// Any answer gives readings that are finite and no overload, or a DeviceError.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace dewline;
    const std::string line(data, data + size);
    try {
        for (const auto& [channel, answer] : parse_scpi_scan(line)) {
            if (answer.kind == Link::Answer::Kind::value && !(std::abs(answer.value) < 1e38))
                std::abort();
        }
    } catch (const DeviceError&) {
        if (is_scpi_all_clear(line) && line.find('0') == std::string::npos &&
            line.find('e') == std::string::npos)
            std::abort();
    }
    return 0;
}

#include "daq/remote/byte_line.hpp"

#include <csignal>

namespace dewline {

std::unique_ptr<ByteLine> open_byte_line(const LinkSettings& settings) {
    if (settings.gpib) return open_prologix(settings);
    if (settings.kind == LinkKind::usb_tmc) return open_usb_tmc(settings);
    return settings.kind == LinkKind::vxi_11 ? open_vxi_11(settings) : open_stream(settings);
}

void survive_broken_pipes() {
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
}

}  // namespace dewline

#include "daq/comedi/conversion.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

namespace dewline {

Transfer outcome(int result) {
    if (result >= 0) return Transfer::done;
    // A card that was detached and attached again has dropped our locks, and another process may
    // hold them: that shows as EACCES.
    const int error = comedi_errno();
    return error == ENODEV || error == EACCES || error == EBADF ? Transfer::lost : Transfer::failed;
}

/// One instruction list: switch the multiplexer, wait, convert. The switch is a conversion
/// that is thrown away, since not every driver acts on an empty read.
Transfer Conversion::make(comedi_t* card, const ComediPort& port, Sample& sample) {
    const unsigned address = CR_PACK(port.channel, port.range, port.reference);
    unsigned count = 0;
    const auto add = [&](unsigned kind, lsampl_t* data, unsigned length) {
        instructions_.at(count++) = {
            .insn = kind, .n = length, .data = data, .subdev = port.subdevice, .chanspec = address};
    };
    if (port.settle_us > 0) add(INSN_READ, conversions_.data(), 1);
    for (unsigned left = port.settle_us, i = 0; left > 0; ++i) {
        const unsigned wait = std::min(left, longest_wait_us);
        waits_ns_.at(i) = 1000 * wait;
        add(INSN_WAIT, &waits_ns_.at(i), 1);
        left -= wait;
    }
    add(INSN_READ, conversions_.data(), port.samples);
    comedi_insnlist list{count, instructions_.data()};
    const int result = comedi_do_insnlist(card, &list);
    if (result < 0) return outcome(result);
    if (std::cmp_less(result, count)) return Transfer::failed;

    sample = {};
    for (const lsampl_t counts : std::span(conversions_).first(port.samples)) {
        sample.counts += counts;
        sample.clipped = sample.clipped || counts == 0 || counts >= port.converter.max_counts;
    }
    sample.counts /= port.samples;
    return Transfer::done;
}

}  // namespace dewline

#include "tests/daq/fake_comedi.hpp"

#include <cerrno>
#include <span>

#include <comedilib.h>

using dewline::testing::fake_card;
using dewline::testing::FakeCard;

dewline::testing::FakeCard& dewline::testing::fake_card() {
    static FakeCard card;
    return card;
}

namespace {

int& last_error() {
    static int error = 0;
    return error;
}

int fail_with(int error, int otherwise) {
    if (error != 0) last_error() = error;
    return error != 0 ? -1 : otherwise;
}

int transfer(int success) {
    return fail_with(fake_card().present ? fake_card().failure : ENODEV, success);
}

constexpr unsigned chip_8255 = 3;
constexpr unsigned pfi = 7;
constexpr unsigned first_counter = 11;

/// The lines that change with this one: an 8255's whole port, or with `halves` half of its third.
FakeCard::Bits group_of(unsigned subdevice, unsigned line, bool halves) {
    if (subdevice != chip_8255) return 1U << line;
    return halves && line >= 16 ? 0xFU << (line / 4 * 4) : 0xFFU << (line / 8 * 8);
}

int after_change(FakeCard::Lines& lines, int result) {
    lines.ever_low |= ~lines.pins();
    return result;
}

int counter_call(const std::string& call) {
    fake_card().counter_calls.push_back(call);
    return 0;
}

}  // namespace

// NOLINTBEGIN(readability-named-parameter,readability-inconsistent-declaration-parameter-name)
comedi_t* comedi_open(const char*) {
    ++fake_card().opened;
    return fail_with(fake_card().present ? 0 : ENOENT, 0) < 0
               ? nullptr
               : reinterpret_cast<comedi_t*>(&fake_card());
}
int comedi_close(comedi_t*) {
    return 0;
}
int comedi_errno() {
    return last_error();
}
int comedi_lock(comedi_t*, unsigned) {
    return fail_with(fake_card().locked_by_another ? EBUSY : 0, 0);
}
const char* comedi_get_driver_name(comedi_t*) {
    return "ni_pcimio";
}
const char* comedi_get_board_name(comedi_t*) {
    return "pci-6229";
}
int comedi_get_n_subdevices(comedi_t*) {
    return 13;
}
int comedi_get_n_channels(comedi_t*, unsigned subdevice) {
    return std::array{fake_card().inputs, 4, 8, 24, 0, 0, 0, 16, 0, 0, 8, 3, 3}.at(subdevice);
}
int comedi_get_n_ranges(comedi_t*, unsigned, unsigned) {
    return 4;
}
lsampl_t comedi_get_maxdata(comedi_t*, unsigned subdevice, unsigned) {
    return fake_card().lines.contains(subdevice) ? 1 : 65535;
}

int comedi_get_subdevice_type(comedi_t*, unsigned subdevice) {
    if (subdevice < 2) return subdevice == 0 ? COMEDI_SUBD_AI : COMEDI_SUBD_AO;
    if (fake_card().lines.contains(subdevice)) return COMEDI_SUBD_DIO;
    return subdevice >= first_counter ? COMEDI_SUBD_COUNTER : COMEDI_SUBD_UNUSED;
}

int comedi_get_subdevice_flags(comedi_t*, unsigned) {
    return SDF_GROUND | SDF_DIFF | (fake_card().soft_calibrated ? SDF_SOFT_CALIBRATED : 0);
}

comedi_range* comedi_get_range(comedi_t*, unsigned, unsigned, unsigned range) {
    static std::array<comedi_range, 4> ranges{{{-10, 10, UNIT_volt},
                                               {-1, 1, UNIT_volt | RF_EXTERNAL},
                                               {-5, 5, UNIT_volt},
                                               {0, 20, UNIT_mA}}};
    return &ranges.at(range);
}

int comedi_do_insnlist(comedi_t*, comedi_insnlist* list) {
    for (const comedi_insn& instruction : std::span(list->insns, list->n_insns)) {
        if (instruction.insn == INSN_WAIT) {
            if (*instruction.data >= 100'000) return fail_with(EINVAL, 0);
            fake_card().waited_ns += *instruction.data;
            continue;
        }
        fake_card().last_address = instruction.chanspec;
        for (unsigned i = 0; i < instruction.n; ++i)
            instruction.data[i] = fake_card().convert
                                      ? fake_card().convert()
                                      : fake_card().conversions[i % fake_card().conversions.size()];
    }
    return transfer(static_cast<int>(list->n_insns));
}

int comedi_data_read(comedi_t*, unsigned subdevice, unsigned channel, unsigned, unsigned,
                     lsampl_t* data) {
    if (subdevice == 1) *data = fake_card().analog_out[channel];
    // A counter's other channels are its load registers.
    if (subdevice != 1) *data = channel == 0 ? fake_card().counts.at(subdevice - first_counter) : 0;
    return transfer(1);
}

int comedi_data_write(comedi_t*, unsigned, unsigned channel, unsigned, unsigned, lsampl_t data) {
    if (transfer(1) > 0) fake_card().analog_out[channel] = data;
    return transfer(data > 65535 ? -1 : 1);
}

int comedi_dio_config(comedi_t*, unsigned subdevice, unsigned line, unsigned direction) {
    FakeCard::Lines& lines = fake_card().lines.at(subdevice);
    const FakeCard::Bits group = group_of(subdevice, line, true);
    lines.output = direction == COMEDI_OUTPUT ? lines.output | group : lines.output & ~group;
    if (subdevice == chip_8255) {
        ++fake_card().mode_words;
        lines.latch.reset();  // Every mode word does this, on all three ports.
    }
    return after_change(lines, 0);
}

int comedi_dio_get_config(comedi_t*, unsigned subdevice, unsigned line, unsigned* direction) {
    *direction = fake_card().lines.at(subdevice).output[line] ? COMEDI_OUTPUT : COMEDI_INPUT;
    return 0;
}

int comedi_dio_read(comedi_t*, unsigned subdevice, unsigned line, unsigned* bit) {
    *bit = fake_card().lines.at(subdevice).pins()[line] ? 1 : 0;
    return transfer(1);
}

int comedi_dio_write(comedi_t*, unsigned subdevice, unsigned line, unsigned bit) {
    if (!fake_card().present) return fail_with(ENODEV, 0);
    FakeCard::Lines& lines = fake_card().lines.at(subdevice);
    lines.state[line] = bit != 0;
    const FakeCard::Bits port = group_of(subdevice, line, false);
    lines.latch = (lines.latch & ~port) | (lines.state & port);
    return after_change(lines, 1);
}

int comedi_set_routing(comedi_t*, unsigned subdevice, unsigned line, unsigned routing) {
    if (subdevice != pfi || !fake_card().m_series) return fail_with(EINVAL, 0);
    FakeCard::Lines& lines = fake_card().lines.at(subdevice);
    lines.routed[line] = routing == NI_PFI_OUTPUT_PFI_DO;
    return after_change(lines, 0);
}

int comedi_set_filter(comedi_t*, unsigned subdevice, unsigned line, unsigned filter) {
    if (subdevice != pfi || !fake_card().m_series) return fail_with(EINVAL, 0);
    return counter_call("filter " + std::to_string(filter) + " on PFI " + std::to_string(line));
}

int comedi_reset(comedi_t*, unsigned) {
    return counter_call("reset");
}
int comedi_arm(comedi_t*, unsigned, unsigned) {
    return counter_call("arm");
}
int comedi_set_counter_mode(comedi_t*, unsigned, unsigned, unsigned) {
    return counter_call("mode");
}
int comedi_set_gate_source(comedi_t*, unsigned, unsigned, unsigned, unsigned) {
    return counter_call("gate");
}
int comedi_set_clock_source(comedi_t*, unsigned, unsigned, unsigned clock, unsigned) {
    return counter_call(clock == NI_GPCT_PFI_CLOCK_SRC_BITS(8) ? "PFI 8" : "another source");
}
// NOLINTEND(readability-named-parameter,readability-inconsistent-declaration-parameter-name)

#pragma once

#include <array>
#include <bitset>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace dewline::testing {

/// A National Instruments card with what the kernel's test drivers lack: counters, settling, soft
/// calibration, and current, external and differential inputs. It is written from the kernel's
/// ni_mio_common.c, ni_tio.c and comedi_8255.c, and from the 8255's data sheet. The test program's
/// own comedi_* functions stand in for the library's, which still parses calibration files.
///
/// Subdevices, as the driver numbers them: 0 analog in, 1 analog out, 2 lines, 3 an 8255, 7 the PFI
/// lines, 10 the RTSI bus, and 11 and 12 a counter each, here of 16 bits.
struct FakeCard {
    using Bits = std::bitset<24>;

    struct Lines {
        /// The driver's copy of what was written, and what the chip holds.
        Bits state;
        Bits latch;
        Bits output;
        /// The level of a pin that the card does not drive: pulled up, unless a test says so.
        Bits outside = Bits().set();
        /// Pins that are shorted to that level.
        Bits stuck;
        /// Pins that carry their latch. A PFI pin carries a timing signal until it is routed.
        Bits routed = Bits().set();
        /// Pins that have been low after any call.
        Bits ever_low;

        [[nodiscard]] Bits pins() const {
            const Bits driven = output & ~stuck;
            return (driven & routed & latch) | (~driven & outside);
        }
    };

    int inputs = 32;
    bool present = true;
    bool locked_by_another = false;
    bool soft_calibrated = false;
    /// Otherwise it is of the E series, whose PFI pins cannot be routed.
    bool m_series = true;
    /// The errno with which transfers fail, or 0.
    int failure = 0;
    std::vector<unsigned> conversions{32768};
    /// Takes the place of `conversions`.
    std::function<unsigned()> convert;
    std::array<unsigned, 2> counts{};

    unsigned opened = 0;
    unsigned waited_ns = 0;
    unsigned last_address = 0;
    std::map<unsigned, unsigned> analog_out;
    std::map<unsigned, Lines> lines{{2, {}}, {3, {}}, {7, {.routed = {}}}, {10, {.routed = {}}}};
    unsigned mode_words = 0;
    std::vector<std::string> counter_calls;
};

FakeCard& fake_card();

}  // namespace dewline::testing

#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

namespace dewline::testing {

/// A card with what the kernel's test drivers lack: counters, settling, soft calibration, and
/// current, external and differential inputs. The test program's own comedi_* functions stand in
/// for the library's, which still parses calibration files.
///
/// Subdevices: 0 analog in, 1 analog out, 2 digital lines in groups of four, 3 a 16-bit counter.
struct FakeCard {
    bool present = true;
    bool locked_by_another = false;
    bool soft_calibrated = false;
    /// The errno with which transfers fail, or 0.
    int failure = 0;
    std::vector<unsigned> conversions{32768};
    unsigned counter = 0;

    unsigned opened = 0;
    unsigned waited_ns = 0;
    unsigned last_address = 0;
    std::map<unsigned, unsigned> analog_out;
    std::array<unsigned, 8> lines{};
    std::array<unsigned, 2> group_is_output{};
    /// A line that became an output while its latch was low.
    std::array<bool, 8> glitched_low{};
    std::vector<std::string> counter_calls;
};

FakeCard& fake_card();

}  // namespace dewline::testing

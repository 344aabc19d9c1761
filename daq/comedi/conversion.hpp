#pragma once

#include "daq/comedi/comedi_port.hpp"

namespace dewline {

/// What the result of a call of comedilib on this thread means for the device.
Transfer outcome(int result);

/// Reads an analog input when it is asked to. It allocates nothing.
class Conversion {
public:
    Transfer make(comedi_t* card, const ComediPort& port, Sample& sample);

private:
    /// The kernel refuses a wait of 100 µs or more, so longer ones are chained.
    static constexpr unsigned longest_wait_us = 99;
    static constexpr auto most_waits =
        static_cast<std::size_t>(longest_settling.count() * 1e6) / longest_wait_us + 1;

    std::array<comedi_insn, most_waits + 2> instructions_{};
    std::array<lsampl_t, most_waits> waits_ns_{};
    std::array<lsampl_t, most_samples> conversions_{};
};

}  // namespace dewline

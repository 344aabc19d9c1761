#pragma once

#include <cstddef>
#include <functional>

namespace dewline::testing {

/// The fake card's timed acquisition, after the kernel's comedi_fops.c and ni_mio_common.c. Its
/// buffer is a pipe, which is filled up to the present whenever the card is polled. As in the
/// kernel, a buffer that overflows ends the command, and what was in it can still be read.
struct FakeStream {
    bool supported = true;
    /// In seconds. With none it is the monotonic clock.
    std::function<double()> clock;
    /// By the frame's number and time, and the input's place in the list.
    std::function<unsigned(std::size_t frame, double t, unsigned input)> counts;
    int buffer_bytes = 1 << 20;
    /// Its converter's clock has stopped.
    bool stuck = false;

    unsigned commands = 0;
    unsigned frame_ns = 0;
    unsigned conversion_ns = 0;
    unsigned inputs = 0;
    std::size_t frames = 0;
};

FakeStream& fake_stream();

}  // namespace dewline::testing

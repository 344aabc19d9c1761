#include "tests/daq/fake_stream.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <span>

#include <comedilib.h>
#include <fcntl.h>
#include <unistd.h>

using dewline::testing::fake_stream;
using dewline::testing::FakeStream;

FakeStream& dewline::testing::fake_stream() {
    static FakeStream stream;
    return stream;
}

namespace {

constexpr unsigned tick_ns = 50;
constexpr unsigned quickest_conversion_ns = 4000;

struct Buffer {
    int read_end = open("/dev/null", O_RDONLY | O_CLOEXEC);
    int write_end = -1;
    double started = 0;
};

Buffer& buffer() {
    static Buffer one;
    return one;
}

double stream_time() {
    if (fake_stream().clock) return fake_stream().clock();
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

}  // namespace

// NOLINTBEGIN(readability-named-parameter,readability-inconsistent-declaration-parameter-name)
int comedi_fileno(comedi_t*) {
    return buffer().read_end;
}

int comedi_get_read_subdevice(comedi_t*) {
    return fake_stream().supported ? 0 : -1;
}

int comedi_command_test(comedi_t*, comedi_cmd* command) {
    if (command->scan_begin_src != TRIG_TIMER || command->convert_src != TRIG_TIMER) return 1;
    const comedi_cmd before = *command;
    const auto changed = [&] {
        return command->convert_arg != before.convert_arg ||
               command->scan_begin_arg != before.scan_begin_arg;
    };
    command->convert_arg = std::max(command->convert_arg, quickest_conversion_ns);
    if (changed()) return 3;
    for (unsigned* time : {&command->convert_arg, &command->scan_begin_arg})
        *time = (*time + tick_ns / 2) / tick_ns * tick_ns;
    command->scan_begin_arg =
        std::max(command->scan_begin_arg, command->convert_arg * command->chanlist_len);
    return changed() ? 4 : 0;
}

int comedi_cancel(comedi_t*, unsigned) {
    close(buffer().write_end);
    buffer().write_end = -1;
    return 0;
}

int comedi_command(comedi_t* card, comedi_cmd* command) {
    std::array<int, 2> ends{};
    if (buffer().write_end >= 0 || comedi_command_test(card, command) != 0 ||
        pipe2(ends.data(), O_NONBLOCK | O_CLOEXEC) != 0)
        return -1;
    FakeStream& stream = fake_stream();
    fcntl(ends[1], F_SETPIPE_SZ, stream.buffer_bytes);
    dup3(ends[0], buffer().read_end, O_CLOEXEC);
    close(ends[0]);
    buffer().write_end = ends[1];
    buffer().started = stream_time();
    ++stream.commands;
    stream.frame_ns = command->scan_begin_arg;
    stream.conversion_ns = command->convert_arg;
    stream.inputs = command->chanlist_len;
    stream.frames = 0;
    stream.stuck = false;
    return 0;
}

int comedi_poll(comedi_t* card, unsigned subdevice) {
    FakeStream& stream = fake_stream();
    for (const double now = stream_time(); buffer().write_end >= 0 && !stream.stuck;
         ++stream.frames) {
        const double t =
            buffer().started + 1e-9 * stream.frame_ns * static_cast<double>(stream.frames + 1);
        if (t > now + 1e-9) break;
        std::array<sampl_t, 80> frame{};
        for (unsigned i = 0; i < stream.inputs; ++i)
            frame.at(i) =
                static_cast<sampl_t>(stream.counts ? stream.counts(stream.frames, t, i) : 32768);
        if (write(buffer().write_end, frame.data(), stream.inputs * sizeof(sampl_t)) < 0)
            comedi_cancel(card, subdevice);
    }
    return 0;
}
// NOLINTEND(readability-named-parameter,readability-inconsistent-declaration-parameter-name)

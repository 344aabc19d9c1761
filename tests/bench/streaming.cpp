// 64 channels at 1 kHz from a card that times the scans, through the real scanner and recorder.
#include <fstream>
#include <thread>

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/scanner.hpp"
#include "db/query/history.hpp"
#include "db/store/recorder.hpp"
#include "tests/daq/fake_comedi.hpp"
#include "tests/daq/fake_stream.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/files.hpp"

namespace dewline::testing {
namespace {

using namespace std::chrono_literals;

/// Each input counts the frames up to this, so that a lost one shows in the record.
constexpr std::size_t ramp = 1000;

Rig rig_on_a_timed_card(const Scratch& scratch) {
    std::ofstream file(scratch / "rig.toml");
    file << R"(format = 2
name = "Card"
scan_rate = "1 kHz"
devices.card = { driver = "comedi", path = "/dev/fake", timing = "hardware" }
steady = { window = "10 s", recording = "10 s", timeout = "1 h", signals.T_0.drift = 1 }
outputs.heater = { device = "card", channel = 0, range = ["-10 V", "10 V"], signal = ["0 V", "10 V"], value = [0, 1], safe = 0 }
loops.warmth = { measure = "T_0", drives = "heater", setpoint = "9 C", setpoint_range = ["0 C", "50 C"], gain = 0.1, integral_time = "9 s" }
interlocks.hot = { watch = "T_0", above = "90 C" }
safety.trip = ["heater"]
templates.T = { device = "card", range = ["-10 V", "10 V"], gain = 1000, sensor = "thermocouple", type = "T", cold_junction = "ice", unit = "C" }
)";
    for (int i = 0; i < 64; ++i)
        file << fmt::format("channels.T_{0} = {{ use = 'T', channel = {0} }}\n", i);
    file.close();
    return load_rig(scratch / "rig.toml");
}

void a_minute_from_a_timed_card(benchmark::State& state) {
    const Scratch scratch;
    const Rig rig = rig_on_a_timed_card(scratch);
    // The card is polled by the scan thread, so this runs on it.
    std::optional<std::size_t> at_start;
    std::size_t allocations = 0;
    double stalls = 0;
    fake_card().inputs = 80;
    fake_stream().counts = [&](std::size_t frame, double /*t*/, unsigned input) {
        if (input == 0 && frame > 2000 && frame < 62'000) {
            at_start = at_start.value_or(allocations_on_this_thread());
            allocations = allocations_on_this_thread() - *at_start;
            if (frame % 5000 == 0) std::this_thread::sleep_for(50ms);
            stalls += frame % 5000 == 0 ? 1 : 0;
        }
        return static_cast<unsigned>(33'000 + frame % ramp);
    };
    Recorder recorder(rig, {.path = scratch / "run.db"});
    Scanner scanner(rig, {.duration = 62.5s}, recorder, [](const Event& /*event*/) {});
    recorder.begin();
    while (state.KeepRunning()) {
        scanner.start();
        std::this_thread::sleep_for(0.5s);
        scanner.submit(command::Any{command::Arm{}}, "");
        scanner.submit(command::Any{command::Mode{0, LoopMode::automatic}}, "");
        while (!scanner.ended()) std::this_thread::sleep_for(0.1s);
    }
    const Snapshot last = scanner.snapshot();
    recorder.finish(last, 10s);

    std::vector<long> frames;
    read_history(Database(scratch / "run.db"), "T_63.raw", all_time,
                 [&](double /*t*/, const Reading& reading) {
                     frames.push_back(std::lround((1e3 * reading.value + 10) / 20 * 65535));
                 });
    // The scan that winds up is not one of the card's.
    frames.pop_back();
    double breaks = 0;
    for (std::size_t i = 1; i < frames.size(); ++i)
        breaks +=
            (frames[i] - frames[i - 1] + std::int64_t{ramp}) % std::int64_t{ramp} != 1 ? 1 : 0;
    state.counters = {{"stored", static_cast<double>(frames.size())},
                      {"breaks", breaks},
                      {"stalls", stalls},
                      {"allocations", static_cast<double>(allocations)}};
}
BENCHMARK(a_minute_from_a_timed_card)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dewline::testing

// Timed acquisition, and the hum that it averages out.
#include <cmath>
#include <fstream>
#include <numbers>
#include <random>
#include <thread>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "control/rig/devices.hpp"
#include "control/rig_file/load.hpp"
#include "control/runtime/pacer.hpp"
#include "control/safety/warnings.hpp"
#include "daq/card/averager.hpp"
#include "daq/device/hardware.hpp"
#include "tests/daq/fake_comedi.hpp"
#include "tests/daq/fake_stream.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

constexpr double volts_a_kelvin = 42e-6;  // Type T, near 34 °C.

/// 1.362 mV with 10 µV of hum and a third harmonic, amplified a thousand times, on ±10 V.
unsigned with_hum(double frequency, double t) {
    const double phase = 2 * std::numbers::pi * frequency * t;
    const double volts = 1.362 + 0.01 * std::sin(phase) + 0.003 * std::sin(3 * phase);
    return static_cast<unsigned>(std::lround((volts + 10) / 20 * 65535));
}

class TimedCard : public ::testing::Test {
protected:
    TimedCard() {
        fake_card() = {};
        stream = {.clock = [this] { return now; }};
    }

    void open(const std::string& keys, const std::string& rate = "10 Hz",
              const std::string& more = "") {
        hardware.reset();
        std::ofstream(scratch / "rig.toml") << fmt::format(R"(format = 2
name = "Card"
scan_rate = "{}"
devices.card = {{ driver = "comedi", path = "/dev/fake", {} }}
[channels]
T = {{ device = "card", channel = 0, range = ["-10 V", "10 V"], settle = "50 us", gain = 1000, sensor = "thermocouple", type = "T", cold_junction = "ice", unit = "C" }}
{})",
                                                           rate, keys, more);
        rig = load_rig(scratch / "rig.toml");
        signals.resize(rig.measured.size());
        hardware = std::make_unique<Hardware>(make_devices(rig, nullptr), rig.wiring);
        hardware->open();
    }

    Reading scan(double later) {
        now += later;
        hardware->read(Seconds{now}, signals);
        return signals.front();
    }

    static constexpr const char* counter =
        R"(n = { device = "card", port = "counter", channel = 0, terminal = 8, filter = "1 ms", sensor = "linear", signal = [0, 1], value = [0, 1] })";

    FakeStream& stream = fake_stream();
    double now = 0;
    Scratch scratch;
    Rig rig;
    std::vector<Reading> signals;
    std::unique_ptr<Hardware> hardware;
};

TEST_F(TimedCard, HumMovesAThermocoupleByUnderTwoHundredthsOfAKelvin) {
    for (const double frequency : {49.9, 50.02, 50.1, 59.9, 60.1}) {
        for (const auto& [rate, period] :
             {std::pair{"10 Hz", 0.1}, {"7 Hz", 1 / 7.0}, {"200 Hz", 0.005}}) {
            stream.counts = [=](std::size_t, double t, unsigned) { return with_hum(frequency, t); };
            stream.clock = [this] { return now += stream.frames < 40 ? 0.01 : 0; };
            open(frequency < 55 ? "mains = '50 Hz'" : "mains = '60 Hz'", rate);
            Interval seen{unknown, unknown};
            for (int i = 0; i < 300; ++i) {
                const double volts = scan(period).value;
                ASSERT_NEAR(volts, 1.362e-3, 1e-6);
                seen = {std::fmin(seen.low, volts), std::fmax(seen.high, volts)};
            }
            EXPECT_LT(seen.span() / volts_a_kelvin, 0.02)
                << frequency << " Hz, scanned at " << rate;
            EXPECT_GE(stream.conversion_ns, 50'000U);
        }
    }
}

TEST_F(TimedCard, AnOverrunAndAStoppedClockAreCountedAndRecoveredFrom) {
    stream.buffer_bytes = 4096;
    open("mains = '50 Hz'");
    ASSERT_EQ(scan(0.1).status, Status::good);
    EXPECT_EQ(scan(5).status, Status::stale);
    EXPECT_EQ(scan(0.1).status, Status::good);
    EXPECT_EQ(hardware->overruns(0), 1U);

    stream.stuck = true;
    scan(0.1);
    EXPECT_EQ(scan(0.2).status, Status::stale);
    EXPECT_EQ(scan(0.1).status, Status::good);
    EXPECT_EQ(hardware->overruns(0), 2U);
    EXPECT_FALSE(hardware->lost(0));
}

TEST_F(TimedCard, ScansThatTheCardTimesMakeUpForADelayWithEverySample) {
    stream.counts = [](std::size_t frame, double, unsigned) {
        return 32768 + static_cast<unsigned>(frame);
    };
    open("timing = 'hardware'", "1 kHz", counter);
    EXPECT_THAT(fake_card().counter_calls, Contains("filter 2 on PFI 8"));
    const auto at = [](double t) {
        return Pacer::Clock::time_point{} +
               std::chrono::duration_cast<Pacer::Clock::duration>(Seconds{t});
    };
    Pacer pacer({}, rig.period, at(now));
    now += 1e-3;
    hardware->read(pacer.take_real(at(now)), signals);
    double before = signals[0].value;
    const std::size_t allocations = allocations_on_this_thread();
    for (const double delay : {1e-3, 50e-3, 1e-3, 0.4}) {
        now += delay;
        fake_card().counts[0] = static_cast<unsigned>(std::lround(1e4 * (now - 1e-3)));
        while (const std::size_t waiting = hardware->scans_waiting().value_or(0)) {
            const Seconds t = pacer.take_from_card(at(now), waiting).value_or(Seconds{});
            hardware->read(t, signals, Seconds{now} - t);
            ASSERT_NEAR((signals[0].value - before) * 1e3 / 20 * 65535, 1, 0.01);
            ASSERT_NEAR(signals[1].value, 1e4, 1);
            before = signals[0].value;
        }
    }
    EXPECT_EQ(allocations_on_this_thread(), allocations);
    EXPECT_EQ(stream.frames, 453U);

    now += 3;  // Too old to control by.
    ASSERT_EQ(hardware->scans_waiting(), 1U);
    EXPECT_EQ(pacer.take_from_card(at(now), 1), std::nullopt);
}

TEST_F(TimedCard, OneThatCannotStreamSpreadsItsConversionsOrSaysSo) {
    stream.supported = false;
    EXPECT_THROW(open("timing = 'hardware'"), DeviceError);
    fake_card().convert = [made = 0U]() mutable { return ++made % 2 == 0 ? 40000U : 0U; };
    open("mains = '50 Hz'");
    // Every other conversion is the one that is thrown away while the input settles.
    while (scan(0.01).status == Status::stale) std::this_thread::sleep_for(Seconds{0.01});
    EXPECT_NEAR(signals[0].value, (40000.0 / 65535 * 20 - 10) / 1000, 1e-8);
    EXPECT_EQ(stream.commands, 0U);
    hardware.reset();
}

TEST_F(TimedCard, CheckWarnsOfAThermocoupleWithNoDefence) {
    open("calibration = 'none'");
    EXPECT_THAT(rig_warnings(rig), Contains(HasSubstr("\"T\" has no defence against hum")));
    open("mains = '60 Hz'");
    EXPECT_THAT(rig_warnings(rig), Not(Contains(HasSubstr("hum"))));
}

TEST(Averager, CancelsHumInFramesThatComeUnevenly) {
    std::seed_seq seed{1994};
    std::minstd_rand chance(seed);
    std::exponential_distribution<double> late(1 / 0.3e-3);
    Averager averager({Seconds{2.5e-3}, Seconds{0.02}, 5}, {65535});
    for (int frame = 0; frame < 4000; ++frame) {
        const double t = 2.5e-3 * frame + std::min(late(chance), 2e-3);
        averager.add(Seconds{t}, std::array{with_hum(50.1, t)});
        Sample sample;
        if (frame < 40 || !averager.average(averager.count(), {&sample, 1})) continue;
        ASSERT_NEAR((sample.counts / 65535 * 20 - 10) / 1000, 1.362e-3, 0.01 * volts_a_kelvin);
    }
}

TEST(SimulatedHum, IsASlowDriftUnlessTheCardIsToldOfTheMains) {
    const auto swing = [](const std::string& hum, const std::string& mains) {
        const std::string card =
            "devices.thermo = { driver = 'simulated', plant = 'acrc'" + mains + " }\n";
        TestRig quiet(acrc_rig_with(card));
        TestRig noisy(
            acrc_rig_with(card + "simulation = { hum = '10 uV', hum_frequency = '" + hum + "' }"));
        Interval seen;
        for (int scan = 0; scan < 120; ++scan) {
            quiet.scan();
            noisy.scan();
            const double error = noisy.value("T_wall_0") - quiet.value("T_wall_0");
            seen = {std::min(seen.low, error), std::max(seen.high, error)};
        }
        return seen.span();
    };
    EXPECT_NEAR(swing("50.1 Hz", ""), 0.49, 0.02);
    for (const char* hum : {"49.9 Hz", "50.1 Hz"}) EXPECT_LT(swing(hum, ", mains = '50 Hz'"), 0.02);
    for (const char* hum : {"59.9 Hz", "60.1 Hz"}) EXPECT_LT(swing(hum, ", mains = '60 Hz'"), 0.02);
}

}  // namespace
}  // namespace dewline::testing

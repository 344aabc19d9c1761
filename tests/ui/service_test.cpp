#include <thread>

#include <gtest/gtest.h>

#include "control/rig/devices.hpp"
#include "control/runtime/mailbox.hpp"
#include "control/runtime/pacer.hpp"
#include "control/runtime/timing.hpp"
#include "control/scan/cycle.hpp"
#include "db/store/recorder.hpp"
#include "tests/support/files.hpp"
#include "ui/server/address.hpp"
#include "ui/server/gate.hpp"

namespace dewline::testing {
namespace {

using namespace std::chrono_literals;

constexpr Pacer::Clock::time_point origin{1h};

TEST(Pacer, ARealRigKeepsToItsGridAndSkipsWhatItMissed) {
    Pacer pacer(Seconds{50}, Seconds{0.125}, origin);
    EXPECT_DOUBLE_EQ(pacer.take_real(origin + 3ms).count(), 50.003);
    EXPECT_EQ(pacer.due(), origin + 125ms);
    EXPECT_DOUBLE_EQ(pacer.take_real(origin + 520ms).count(), 50.52);
    EXPECT_EQ(pacer.due(), origin + 625ms);
}

TEST(Pacer, ASimulationMovesOnePeriodAScanWhateverTheClockDoes) {
    Pacer pacer(Seconds{}, Seconds{0.125}, origin);
    EXPECT_EQ(pacer.take_virtual(origin, 25), Seconds{0});
    EXPECT_EQ(pacer.due(), origin + 5ms);
    EXPECT_EQ(pacer.take_virtual(origin + 1h, 1), Seconds{0.125});
    EXPECT_EQ(pacer.due(), origin + 1h - 250ms + 125ms);
}

TEST(Pacer, EveryScanThatItSkipsIsCounted) {
    const Rig rig = acrc_rig();
    const Scratch scratch;
    const std::unique_ptr<Simulation> simulation = make_simulation(rig, 1);
    Recorder recorder(rig, {.path = scratch / "run.db", .seed = 1});
    Cycle cycle(rig, make_devices(rig, simulation.get()), recorder, {});
    Pacer pacer({}, rig.period, origin);
    for (const auto late : {0ms, 80ms, 0ms, 60ms, 1ms, 230ms, 0ms})
        cycle.scan({pacer.take_real(pacer.due() + late + 1us)});
    EXPECT_NEAR(Seconds{pacer.due() - origin}.count(), 1, 1e-6);
    EXPECT_EQ(cycle.snapshot().missed, 3);
}

TEST(Mailbox, ReadersSeeWholeValuesInOrder) {
    constexpr int last = 100'000;
    Mailbox<std::array<int, 16>> mailbox({});
    const auto read = [&] {
        for (int seen = 0; seen < last;) {
            const auto value = mailbox.get();
            ASSERT_EQ(value.front(), value.back());
            ASSERT_GE(value.front(), seen);
            seen = value.front();
        }
    };
    const std::jthread first(read);
    const std::jthread second(read);
    std::array<int, 16> value{};
    for (int i = 1; i <= last; ++i) {
        value.fill(i);
        mailbox.put(value);
    }
}

TEST(Address, OnlyThisMachinesNamesPass) {
    const auto passes = [](const std::string& host, const std::string& origin = "",
                           const Endpoint& endpoint = {}) {
        return names_this_service({.host = host, .origin = origin}, endpoint);
    };
    for (const char* host : {"localhost", "127.0.0.1:8750", "[::1]:80", "[::1]"})
        EXPECT_TRUE(passes(host, "http://localhost:3000")) << host;
    for (const char* host : {"", "null", "127.0.0.1.example", "localhost.example:80", "0.0.0.0:1"})
        EXPECT_FALSE(passes(host)) << host;
    const Endpoint outward{.address = "0.0.0.0", .hosts = {"Rig.example"}};
    EXPECT_TRUE(passes("rig.example:1", "https://rig.example:1", outward));
    EXPECT_TRUE(passes("192.0.2.1", "", outward));
    EXPECT_FALSE(passes("other.example", "", outward));
    EXPECT_FALSE(passes("rig.example", "https://other.example", outward));
    EXPECT_EQ(Endpoint::parse("[::1]:99").port, 99);
    for (const char* text : {"rig:8750", "8750", "127.0.0.1:70000"})
        EXPECT_THROW(Endpoint::parse(text), InputError) << text;
}

TEST(Gate, AnAllowanceRunsOutAndComesBack) {
    RateLimit limit;
    int admitted = 0;
    while (limit.admits("one", origin)) ++admitted;
    EXPECT_NEAR(admitted, RateLimit::burst, 1);
    EXPECT_TRUE(limit.admits("another", origin));
    EXPECT_TRUE(limit.admits("one", origin + 10ms));
}

TEST(Gate, ControlLapsesUnlessItWasTaken) {
    Control control;
    EXPECT_TRUE(control.use({"desk"}, origin));
    EXPECT_FALSE(control.use({"script"}, origin + 59s));
    EXPECT_TRUE(control.use({"script"}, origin + 61s));
    control.take({"desk"});
    EXPECT_FALSE(control.use({"script"}, origin + 100h));
}

TEST(Timing, GivesQuantilesAndCountsOverruns) {
    ScanTiming timing;
    EXPECT_TRUE(std::isnan(timing.lateness.quantile(0.5).count()));
    for (int us = 1; us <= 1000; ++us) timing.add(Seconds{1e-6 * us}, Seconds{100.5e-6}, 1ms);
    EXPECT_NEAR(timing.lateness.quantile(0.99).count(), 1.022 * 990e-6, 23e-6);
    EXPECT_EQ(timing.overruns, 101);
}

TEST(Address, SplitsAndDecodesATarget) {
    HttpRequest request;
    split_target("/api/history?signals=a%2Cb&&flag&who=a+b%zz%4", request);
    EXPECT_EQ(request.path, "/api/history");
    EXPECT_EQ(request.query, (std::map<std::string, std::string>{
                                 {"signals", "a,b"}, {"flag", ""}, {"who", "a b%zz%4"}}));
}

}  // namespace
}  // namespace dewline::testing

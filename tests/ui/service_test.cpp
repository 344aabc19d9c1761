#include <thread>

#include <gtest/gtest.h>

#include "tests/support/files.hpp"
#include "ui/server/address.hpp"
#include "ui/service/mailbox.hpp"
#include "ui/service/pacer.hpp"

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

TEST(Address, OnlyLoopbackPasses) {
    for (const char* host :
         {"localhost", "127.0.0.1:8750", "[::1]:80", "[::1]", "http://localhost:3000"})
        EXPECT_TRUE(names_loopback(host)) << host;
    for (const char* host : {"", "null", "127.0.0.1.example", "localhost.example:80", "0.0.0.0:1"})
        EXPECT_FALSE(names_loopback(host)) << host;
    EXPECT_EQ(Endpoint::parse("[::1]:99").port, 99);
    for (const char* text : {"0.0.0.0:8750", "8750", "127.0.0.1:70000"})
        EXPECT_THROW(Endpoint::parse(text), InputError) << text;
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

#include "daq/remote/remote_output.hpp"

#include <gtest/gtest.h>

namespace dewline::testing {
namespace {

class RemoteOutputs : public ::testing::Test {
protected:
    static RemoteOutput::Time at(double t) {
        return RemoteOutput::Time{} + std::chrono::milliseconds(std::lround(1000 * (t + 1000)));
    }
    bool offer(double signal, double t) {
        if (!output.due(signal, at(t))) return false;
        output.sending(signal, at(t));
        output.acknowledged();
        return true;
    }
    Follow hear(double signal, double t, double wanted) {
        output.heard({Link::Answer::Kind::value, signal}, at(t));
        return output.follow(wanted);
    }

    Port port;
    RemoteOutput output{port, {}, 0, Seconds{1}};
};

TEST_F(RemoteOutputs, ADeadbandAndAnIntervalHoldBackAllButTheSafeValue) {
    output = {port, {.deadband = 2, .least_interval = Seconds{10}}, 0, Seconds{1}};
    EXPECT_TRUE(offer(0, 0));
    EXPECT_FALSE(offer(50, 9));
    EXPECT_TRUE(offer(50, 10));
    EXPECT_FALSE(offer(52, 99));
    EXPECT_TRUE(offer(1, 100));
    EXPECT_TRUE(offer(0, 100.1));
    EXPECT_FALSE(offer(0, 1e5));
}

TEST_F(RemoteOutputs, AnInstrumentMayTrailAMovingOutputButNotIgnoreIt) {
    offer(0, 0);
    for (int tenth = 20; tenth < 60; ++tenth) {
        offer(tenth, tenth / 10.0);
        EXPECT_EQ(hear(std::max(tenth - 5, 20), tenth / 10.0 + 0.01, tenth) == Follow::differs,
                  false);
    }
    EXPECT_EQ(hear(40, 6, 59), Follow::differs);
}

TEST_F(RemoteOutputs, OnlyASafeValueIsWrittenAgainAndEverMoreSeldom) {
    offer(50, 0);
    EXPECT_EQ(hear(0, 5, 50), Follow::differs);
    EXPECT_FALSE(offer(50, 6));
    int writes = 0;
    for (int t = 7; t < 3607; ++t) {
        writes += offer(0, t) ? 1 : 0;
        hear(30, t + 0.5, 0);
    }
    EXPECT_NEAR(writes, 125, 5);
    EXPECT_EQ(hear(0, 4000, 0), Follow::confirmed);
}

TEST_F(RemoteOutputs, AReadingFromBeforeAChangeConfirmsNothing) {
    offer(50, 0);
    offer(0, 5);
    EXPECT_EQ(hear(0, 4.9, 0), Follow::pending);
}

}  // namespace
}  // namespace dewline::testing

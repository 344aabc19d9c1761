#include <set>

#include <gmock/gmock.h>

#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

/// Makes a channel's counts those of the moment of the first call, plus `drift` for each scan
/// since.
TestRig::Tamper take_over(const std::string& name, double drift, double step = 0) {
    return [=, counts = unknown](const std::string& channel, Sample& sample) mutable {
        if (channel == name)
            sample.counts = counts =
                std::isnan(counts) ? sample.counts + step : std::max(counts + drift, 35'000.0);
    };
}

struct Case {
    std::string interlock;
    std::function<void(TestRig&)> inject;
    /// Whether the interlock's condition holds in this scan, worked out from the readings alone.
    std::function<bool(const TestRig&)> holds;
    double delay = 0;
};

std::function<void(TestRig&)> fault(const std::string& name) {
    return [=](TestRig& test) { test.fault(name); };
}

std::function<void(TestRig&)> tampering(const TestRig::Tamper& tamper) {
    return [=](TestRig& test) { test.tamper = tamper; };
}

std::vector<Case> cases() {
    const auto unchanged = [](const std::string& name) {
        return [=, last = unknown](const TestRig& t) mutable {
            return std::exchange(last, t.value(name)) == t.value(name);
        };
    };
    const auto cold_bath = [](TestRig& test) { test.tamper = take_over("T_bath", 0, -500); };
    return {
        {"bad_reading", fault("open-thermocouple"),
         [](const TestRig& t) { return t.reading("T_wall_60").status == Status::open; }, 0.5},
        {"overpressure", fault("overpressure"),
         [](const TestRig& t) { return t.value("P_boiler_in") > 2300e3; }, 1},
        {"low_flow", fault("pump-stop"), [](const TestRig& t) { return t.value("m_ref") < 1.3e-3; },
         5},
        {"low_water", fault("water-loss"),
         [](const TestRig& t) { return t.value("m_water_meter") < 1e-3; }, 3},
        {"stuck_heater", fault("heater-stuck"),
         [](const TestRig& t) { return t.value("Q_switched") > 3000; }, 3},
        {"leak", fault("leak"), [](const TestRig& t) { return t.value("P_deficit") > 100e3; }, 5},
        // The first of the equal readings starts the delay, and is known only by the second.
        {"frozen_pressure", fault("frozen-pressure"), unchanged("P_test_in"), 10 - 0.1},
        {"hot_boiler", tampering(take_over("T_boiler_surface", 50)),
         [](const TestRig& t) { return t.value("T_boiler_surface") > 393.15; }, 1},
        {"hot_bath", tampering(take_over("T_bath", 300)),
         [](const TestRig& t) { return t.value("T_bath") > 327.15; }, 2},
        {"temperature_step", tampering(take_over("T_boiler_surface", 0, 3000)),
         [](const TestRig&) { return true; }, 0},
        {"boiler_no_response", tampering(take_over("T_boiler_surface", -20)),
         [](const TestRig& t) { return t.value("boiler_excess") < 3; }, 90},
        // The interlock sees each scan's output in the next one.
        {"bath_no_response", cold_bath,
         [](const TestRig& t) { return t.value("bath_heater") > 0.9; }, 120 + 0.1}};
}

class Running : public ::testing::Test {
protected:
    Running() {
        test.start(acrc_matrix("300,60,1418,3"));
        test.run_until([&] { return test.now().sequence.activity == Activity::recording; });
        test.apply(command::Pause{});
    }

    void run_until_tripped() {
        ASSERT_TRUE(
            test.run_until([&] { return test.now().state == RigState::tripped; }, Seconds{600}));
    }

    TestRig test{acrc_rig()};
};

class EachInterlock : public Running, public ::testing::WithParamInterface<Case> {};

INSTANTIATE_TEST_SUITE_P(Shipped, EachInterlock, ::testing::ValuesIn(cases()),
                         [](const auto& each) { return each.param.interlock; });

TEST_P(EachInterlock, MakesTheHeatersSafeInTheScanInWhichItsDelayRunsOut) {
    const Case each = GetParam();
    each.holds(test);  // Some compare each reading with the last.
    each.inject(test);
    double since = unknown;
    for (int scan = 0; scan < 6000 && test.now().state == RigState::armed; ++scan) {
        const double t = test.scan().when.t.count();
        if (test.now().state == RigState::armed || each.delay == 0)
            since = each.holds(test) ? std::fmin(since, t) : unknown;
    }
    EXPECT_EQ(test.first_out(), each.interlock);
    EXPECT_NEAR(test.now().when.t.count() - since, each.delay, 1e-6);
    EXPECT_TRUE(test.heaters_off());
    test.run(Seconds{1});
    EXPECT_EQ(test.simulation->probe("Q_switched") + test.simulation->probe("Q_variac"), 0);
}

TEST(Interlocks, EveryShippedOneHasACase) {
    std::set<std::string> shipped;
    for (const AlarmSpec& alarm : acrc_rig().safety.alarms) {
        if (alarm.trips) shipped.insert(alarm.name);
    }
    for (const Case& each : cases()) shipped.erase(each.interlock);
    EXPECT_THAT(shipped, ::testing::IsEmpty());
}

TEST_F(Running, ATripWritesTheHeatersFirstAndKeepsThePumpAndTheWater) {
    const double pump = test.value("pump");
    const double valve = test.value("water_valve");
    std::vector<std::string> written;
    test.on_write = [&](const std::string& output) { written.push_back(output); };
    test.apply(command::Stop{});
    test.scan();
    test.on_write = {};
    EXPECT_EQ(written.at(0), "contactor");
    EXPECT_EQ(written.at(12), "bath_heater");
    EXPECT_TRUE(test.heaters_off());
    test.run(Seconds{100});
    EXPECT_EQ(test.value("pump"), pump);
    EXPECT_EQ(test.value("water_valve"), valve);
}

TEST_F(Running, ATripLatchesKeepsItsFirstCauseAndOutranksEveryCommand) {
    test.fault("open-thermocouple");
    run_until_tripped();
    test.fault("pump-stop");
    test.run(Seconds{30});
    EXPECT_EQ(test.first_out(), "bad_reading");
    EXPECT_EQ(*test.now().first_out_message, "A sensor has failed: T_wall_60 is open");
    EXPECT_EQ(std::ranges::count(test.events, EventKind::trip, &Event::kind), 1);
    const std::size_t contactor = index_of(test.rig.outputs, "contactor", "");
    for (const command::Any& command : std::vector<command::Any>{
             command::Arm{}, command::Reset{}, command::Start{}, command::Drive{contactor, 1},
             command::LoopOutput{test.loop("bath"), 1},
             command::Mode{test.loop("quality"), LoopMode::automatic},
             command::Shelve{test.alarm("bad_reading"), Seconds{60}}}) {
        EXPECT_TRUE(test.apply(command));
        test.scan();
        EXPECT_TRUE(test.heaters_off());
    }
    for (std::size_t fault = 0; fault < test.simulation->faults().size(); ++fault)
        test.simulation->end_fault(fault);
    test.run(Seconds{30});
    EXPECT_EQ(test.now().state, RigState::tripped);
    EXPECT_FALSE(test.apply(command::Reset{}));
    EXPECT_EQ(test.scan().state, RigState::safe);
    EXPECT_FALSE(test.apply(command::Arm{}));
    test.run(Seconds{30});
    EXPECT_EQ(test.value("boiler") + test.value("bath_heater"), 0);  // Arming alone heats nothing.
}

TEST_F(Running, HysteresisHoldsATripUntilTheValueIsWellBack) {
    double counts = 0;
    test.tamper = [&](const std::string& channel, Sample& sample) {
        sample.counts += channel == "P_boiler_in" ? counts : 0;
    };
    const auto refused_at = [&](double pressure) {
        counts += (pressure - test.value("P_boiler_in")) / 3500e3 * 3.2 / 10 * 65535;
        test.run(Seconds{2});
        return test.apply(command::Reset{}).has_value();
    };
    EXPECT_TRUE(refused_at(2320e3));
    EXPECT_TRUE(refused_at(2230e3));
    EXPECT_FALSE(refused_at(2180e3));
}

TEST_F(Running, HeatersNeedFlowEvenByHandAndDoNotComeBackByThemselves) {
    const std::size_t pump = test.loop("mass_flux");
    for (const std::size_t loop : {pump, test.loop("quality")})
        test.apply(command::Mode{loop, LoopMode::manual});
    EXPECT_FALSE(test.apply(command::LoopOutput{test.loop("quality"), 4000}));
    EXPECT_FALSE(test.apply(command::LoopOutput{pump, 0}));
    ASSERT_TRUE(test.run_until([&] { return test.value("m_ref") < 1e-3; }));
    EXPECT_EQ(test.value("contactor") + test.value("variac") + test.value("heater_1"), 0);
    EXPECT_TRUE(test.apply(command::LoopOutput{test.loop("quality"), 4000}));
    test.apply(command::LoopOutput{pump, 0.4});
    test.run(Seconds{20});
    EXPECT_EQ(test.now().state, RigState::armed);
    EXPECT_EQ(test.value("variac"), 0);
}

TEST_F(Running, ManualAndAutoChangeWithoutABumpEvenInACascade) {
    for (const LoopSpec& spec : test.rig.loops) {
        for (const LoopMode mode : {LoopMode::manual, LoopMode::automatic}) {
            const double before = test.value(spec.name + ".output");
            test.apply(command::Mode{test.loop(spec.name), mode});
            test.scan();
            EXPECT_NEAR(test.value(spec.name + ".output"), before, 0.002 * spec.pid.limits.span())
                << spec.name;
            test.run(Seconds{20});
        }
    }
}

TEST_F(Running, ARedundantSensorTakesOverAndThePointSaysSo) {
    test.tamper = [](const std::string& channel, Sample& sample) {
        sample.counts = channel == "P_test_in_a" ? 32768 : sample.counts;
    };
    test.apply(command::Start{});
    test.finish();
    EXPECT_EQ(test.first_out(), "");
    EXPECT_EQ(test.reading("P_test_in_a").status, Status::open);
    EXPECT_TRUE(test.now().alarms[test.alarm("spare_sensor")].active);
    EXPECT_THAT(test.points.at(0).point.flags, ElementsAre("sensor_lost"));
}

TEST_F(Running, ALoopWithABadInputGoesToItsSafeOutputAtTheSecondReading) {
    test.tamper = [](const std::string& channel, Sample& sample) {
        sample.clipped = channel == "T_bath" || channel == "Q_variac";
    };
    test.scan();
    test.scan();
    EXPECT_EQ(test.now().state, RigState::armed);
    EXPECT_EQ(test.now().loops[test.loop("bath")].state, LoopState::bad_input);
    EXPECT_EQ(test.value("bath_heater") + test.value("variac"), 0);
}

TEST_F(Running, ALostDeviceComesBackSafeLeavesAGapAndNeedsArming) {
    test.fault("device-lost");
    test.scan();
    EXPECT_EQ(test.first_out(), "device-lost-thermo");
    EXPECT_EQ(test.reading("T_air").status, Status::stale);
    test.run(Seconds{2});
    EXPECT_EQ(test.simulation->probe("Q_variac"), 0);  // The watchdog relay has dropped out.
    EXPECT_TRUE(test.apply(command::Reset{}));
    test.run(Seconds{20});
    EXPECT_EQ(test.reading("T_air").status, Status::good);
    EXPECT_TRUE(test.heaters_off());
    EXPECT_LT(test.simulation->actuator("pump"), 1e-4);
    EXPECT_EQ(std::ranges::count(test.events, EventKind::gap, &Event::kind), 6);
    EXPECT_EQ(test.now().state, RigState::tripped);
    EXPECT_FALSE(test.apply(command::Reset{}));
}

TEST_F(Running, ATripCannotBeResetWhileTheWaterIsStillOff) {
    test.fault("water-loss");
    run_until_tripped();
    test.run(Seconds{10});
    EXPECT_THAT(test.apply(command::Reset{}).value_or(""), HasSubstr("Low cooling water flow"));
}

TEST_F(Running, AReadingThatComesAndGoesDoesNotDefeatAnInterlock) {
    test.fault("frozen-pressure");
    test.tamper = [&](const std::string& channel, Sample& sample) {
        sample.clipped = channel.starts_with("P_test_in") && test.now().scan % 50 == 0;
    };
    test.run(Seconds{10.5});
    EXPECT_EQ(test.first_out(), "frozen_pressure");
}

TEST_F(Running, AFailedPowerTransducerLeavesThePumpRunningAndTheLagsWithTheirMemory) {
    const double delivered = test.value("Q_delivered");
    test.tamper = [](const std::string& channel, Sample& sample) {
        sample.clipped = channel == "Q_variac";
    };
    run_until_tripped();
    test.tamper = {};
    test.run(Seconds{1});
    EXPECT_NEAR(test.value("G"), 300, 6);
    EXPECT_NEAR(test.value("Q_delivered"), delivered, 0.02 * delivered);
}

TEST_F(Running, DisarmingPausesTheMatrixEvenIfTheRigIsArmedAgainAtOnce) {
    test.apply(command::Start{});
    test.apply(command::Disarm{});
    test.apply(command::Arm{});
    EXPECT_EQ(test.scan().sequence.activity, Activity::paused);
}

TEST(Outputs, OneThatWasSetByHandDoesNotComeBackWithItsCondition) {
    Rig rig = acrc_rig();
    const std::size_t contactor = index_of(rig.outputs, "contactor", "");
    rig.outputs[contactor].when_armed.reset();
    TestRig test(rig);
    const auto pump = [&](double speed) {
        test.apply(command::LoopOutput{test.loop("mass_flux"), speed});
        test.run(Seconds{20});
    };
    test.apply(command::Arm{});
    EXPECT_TRUE(test.apply(command::Drive{contactor, 1}));
    pump(0.3);
    EXPECT_FALSE(test.apply(command::Drive{contactor, 1}));
    pump(0.3);
    EXPECT_EQ(test.value("contactor"), 1);
    pump(0);
    pump(0.3);
    EXPECT_EQ(test.value("contactor"), 0);
}

TEST(Devices, OneThatIsLostInWritingTripsEvenIfItIsBackByTheNextScan) {
    TestRig test(acrc_rig_with("scan_rate = '1 Hz'"));
    test.apply(command::Arm{});
    test.on_write = [&](const std::string& /*output*/) { test.fault("device-lost"); };
    test.scan();
    test.on_write = {};
    test.simulation->end_fault(index_of(test.simulation->faults(), "device-lost", ""));
    test.scan();
    EXPECT_THAT(test.first_out(), HasSubstr("device-lost"));
}

TEST_F(Running, ALostGuardTrips) {
    test.health.guard_lost = true;
    test.scan();
    EXPECT_EQ(test.first_out(), "guard-lost");
    EXPECT_TRUE(test.heaters_off());
}

TEST_F(Running, StorageTroubleHoldsTheMatrixWhileControlGoesOn) {
    test.apply(command::Start{});
    test.health.storage_trouble = "the disk is full";
    test.run(Seconds{1000});
    EXPECT_EQ(test.now().sequence.activity, Activity::held);
    EXPECT_THAT(*test.now().alarms[test.alarm("storage-trouble")].message,
                HasSubstr("the disk is full"));
    EXPECT_NEAR(test.value("x_avg"), 0.6, 0.02);
    EXPECT_TRUE(test.points.empty());
    test.health = {};
    test.finish();
    EXPECT_EQ(test.points.size(), 1);
}

TEST_F(Running, StorageTroubleThatLastsMakesTheRigSafe) {
    test.apply(command::Start{});
    test.health.storage_trouble = "the disk is full";
    test.run(test.rig.steady.timeout + Seconds{1});
    EXPECT_EQ(test.now().state, RigState::safe);
    EXPECT_TRUE(test.heaters_off());
}

TEST(Faults, NoneThatStrikesLateInARecordingGivesAWrongPoint) {
    // A pressure near the cold rig's keeps this quick.
    const Rig rig = acrc_rig();
    const std::string matrix = acrc_matrix("300,60,1150,3");
    TestRig sound(rig);
    sound.start(matrix);
    sound.finish();
    const TestRig::Taken& right = sound.points.at(0);
    for (const Fault& each : sound.simulation->faults()) {
        for (const double before_end : {0.15, 1.0, 4.0, 9.0, 40.0}) {
            TestRig test(rig);
            test.start(matrix);
            test.run_until([&] { return test.now().when.t >= right.end - Seconds{before_end}; });
            test.fault(each.name);
            test.run(Seconds{200});
            for (const TestRig::Taken& taken : test.points) {
                for (const char* name : {"h", "x_avg", "G", "P_sat"}) {
                    const PointValue value = taken.point.result(name);
                    const double sound_error =
                        right.point.result(name).value - right.truth.at(name);
                    EXPECT_NEAR(value.value - taken.truth.at(name), sound_error,
                                value.uncertainty.total() / 2)
                        << name << " with " << each.name << " " << before_end
                        << " s before the end";
                }
            }
        }
    }
}

class Alarm : public ::testing::Test {
protected:
    void room(double celsius) {
        test.apply(command::Enter{1, ice_point + celsius});
        test.run(Seconds{3});
    }
    [[nodiscard]] const AlarmStatus& status(const std::string& name) const {
        return test.now().alarms[test.alarm(name)];
    }
    [[nodiscard]] std::vector<std::string> log_of(const std::string& name) const {
        std::vector<std::string> log;
        for (const Event& event : test.events) {
            if (event.source == name) log.push_back(event.message + (event.notify ? "!" : ""));
        }
        return log;
    }

    TestRig test{acrc_rig_with(R"(
        channels.room = { unit = "C", typed = ["0 C", "99 C"] }
        alarms.warm = { watch = "room", above = "30 C", delay = "2 s" }
        alarms.hot = { watch = "room", above = "40 C", latching = true, severity = "critical" })")};
};

TEST_F(Alarm, OnlyALatchingOneOutlastsItsCause) {
    EXPECT_FALSE(status("warm").standing);  // A reading that is missing is not a high one.
    room(45);
    room(20);
    EXPECT_FALSE(status("warm").standing);
    EXPECT_TRUE(status("hot").standing);
    test.apply(command::Acknowledge{});
    test.scan();
    EXPECT_FALSE(status("hot").standing);
    EXPECT_THAT(log_of("hot"),
                ElementsAre("hot: room is 45 C, above 40 C!", "cleared", "acknowledged"));
    EXPECT_EQ(test.now().state, RigState::safe);
}

TEST_F(Alarm, AShelvedOneIsStoredButTellsNoOneUntilItsTimeIsUp) {
    EXPECT_TRUE(test.apply(command::Shelve{test.alarm("warm"), std::chrono::hours{25}}));
    EXPECT_FALSE(test.apply(command::Shelve{test.alarm("warm"), Seconds{60}}));
    room(35);
    test.run(Seconds{60});
    EXPECT_THAT(log_of("warm"), ElementsAre("warm: room is 35 C, above 30 C", "no longer shelved",
                                            "warm: room is 35 C, above 30 C!"));
}

}  // namespace
}  // namespace dewline::testing

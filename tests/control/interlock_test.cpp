#include <set>

#include <gmock/gmock.h>

#include "tests/control/running.hpp"

namespace dewline::testing {
namespace {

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

}  // namespace
}  // namespace dewline::testing

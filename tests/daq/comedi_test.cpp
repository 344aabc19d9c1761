#include <cerrno>

#include <comedilib.h>
#include <gmock/gmock.h>

#include "daq/comedi/comedi_device.hpp"
#include "daq/device/hardware.hpp"
#include "daq/file/write_file.hpp"
#include "tests/daq/fake_comedi.hpp"
#include "tests/support/files.hpp"

namespace dewline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::shared_ptr<const PointScale> line_through(double signal_at_0, double signal_at_1) {
    return std::make_shared<const PointScale>(std::vector{signal_at_0, signal_at_1},
                                              std::vector{0.0, 1.0}, PointScale::Ends::extend);
}

/// A port and its card's settings, side by side.
struct Wanted {
    Origin origin;
    PortKind kind = PortKind::analog_in;
    std::optional<unsigned> subdevice;
    unsigned channel = 0;
    Interval range;
    bool current = false;
    std::optional<unsigned> range_index;
    Reference reference = Reference::ground;
    Seconds settle{};
    unsigned samples = 1;
    double idle_level = 0;
    bool counts_down = false;
    std::optional<unsigned> terminal;

    [[nodiscard]] Port made() const {
        return {.origin = origin,
                .kind = kind,
                .range = range,
                .counts_down = counts_down,
                .safe_signal = idle_level,
                .own = CardTerminal{subdevice, channel, current, range_index, reference, settle,
                                    samples, terminal}};
    }
};

struct WantedWiring {
    struct Wire {
        Wanted port;
        std::shared_ptr<const PointScale> scale;
    };

    std::vector<Wire> inputs;
    std::vector<Wire> outputs;

    [[nodiscard]] Wiring made() const {
        Wiring wiring;
        for (const Wire& wire : inputs)
            wiring.inputs.push_back({.port = wire.port.made(), .sensor = wire.scale});
        for (const Wire& wire : outputs)
            wiring.outputs.push_back({.port = wire.port.made(), .scale = wire.scale});
        return wiring;
    }
};

class Comedi : public ::testing::Test {
protected:
    Comedi() { card = {}; }

    void input(Wanted port) {
        wiring.inputs.push_back({.port = std::move(port), .scale = line_through(0, 1)});
    }
    void heaters() {
        wiring.outputs = {{.port = {.kind = PortKind::digital_out, .channel = 1, .idle_level = 1},
                           .scale = line_through(1, 0)},
                          {.port = {.kind = PortKind::analog_out, .range = {-10, 10}},
                           .scale = line_through(0, 10)}};
    }

    /// Active low, from line 0 up.
    void relays(unsigned subdevice, unsigned count) {
        wiring.outputs.clear();
        for (unsigned line = 0; line < count; ++line) {
            wiring.outputs.push_back({.port = {.kind = PortKind::digital_out,
                                               .subdevice = subdevice,
                                               .channel = line,
                                               .idle_level = 1},
                                      .scale = line_through(1, 0)});
        }
    }

    Hardware& open() {
        std::vector<std::unique_ptr<Device>> devices;
        devices.push_back(make_comedi_device({"/dev/fake", calibration}));
        hardware = std::make_unique<Hardware>(std::move(devices), wiring.made());
        hardware->open();
        return *hardware;
    }

    Reading read(double t = 0) {
        std::vector<Reading> signals(wiring.inputs.size());
        hardware->read(Seconds{t}, signals);
        return signals.at(0);
    }

    std::string refusal() {
        try {
            open();
        } catch (const std::runtime_error& error) {
            return error.what();
        }
        return "opened";
    }

    void calibrate(const std::string& board) {
        card.soft_calibrated = true;
        calibration = scratch / "card.cal";
        write_file(calibration, R"({ driver_name => "ni_pcimio", board_name => ")" + board +
                                    R"(", calibrations => [
            { subdevice => 0, channels => [], ranges => [0], arefs => [], caldacs => [],
              softcal_to_phys => { expansion_origin => 32768, coefficients => [0.5, 0.001, 0.000001] } },
            { subdevice => 1, channels => [0], ranges => [0], arefs => [], caldacs => [],
              softcal_from_phys => { expansion_origin => 0, coefficients => [32700, 3200] } } ] })");
    }

    FakeCard& card = fake_card();
    Scratch scratch;
    std::string calibration;
    WantedWiring wiring;
    std::unique_ptr<Hardware> hardware;
};

TEST_F(Comedi, TakesTheNarrowestRangeThatIsNotExternal) {
    input({.channel = 3, .range = {0, 1}, .reference = Reference::differential});
    card.conversions = {39321};
    open();
    EXPECT_NEAR(read().value, 1, 1e-6);
    EXPECT_EQ(card.last_address, CR_PACK(3U, 2U, AREF_DIFF));
}

TEST_F(Comedi, ReadsCurrentRangesInAmperes) {
    input({.range = {4e-3, 20e-3}, .current = true});
    card.conversions = {39321};
    open();
    EXPECT_NEAR(read().value, 12e-3, 1e-8);
}

TEST_F(Comedi, AnExternalRangeTakesItsSpanFromTheRigFile) {
    input({.range = {-2.5, 2.5}, .range_index = 1});
    card.conversions = {39321};
    open();
    EXPECT_NEAR(read().value, 0.5, 1e-6);
    EXPECT_EQ(CR_RANGE(card.last_address), 1U);
}

TEST_F(Comedi, SettlesInWaitsThatTheKernelAcceptsAndAverages) {
    input({.range = {-5, 5}, .settle = longest_settling, .samples = 4});
    card.conversions = {13107, 39321};
    open();
    EXPECT_NEAR(read().value, -1, 1e-6);
    EXPECT_EQ(card.waited_ns, 5'000'000);
    card.conversions = {30000, 65535};
    EXPECT_EQ(read().status, Status::over_range);
}

TEST_F(Comedi, RefusesWhatTheLibraryWouldAccept) {
    const std::vector<std::pair<Wanted, std::string>> cases{
        {{.origin = {"lab.toml", 7}, .channel = 65536, .range = {0, 1}},
         "lab.toml:7: \"\": subdevice 0 has 32 channels"},
        {{.range = {0, 1}, .range_index = 256}, "the card has 4 ranges"},
        {{.range = {0, 12}}, "it has -10 to 10 V or -5 to 5 V"},
        {{.range = {0, 1}, .reference = Reference::common}, "no common reference"},
        {{.channel = 8, .range = {0, 1}, .reference = Reference::differential},
         "negative leg of differential input 0"},
        {{.kind = PortKind::counter, .channel = 1}, "each counter of this card is a subdevice"},
        {{.subdevice = 1, .range = {0, 1}}, "no analog input subdevice 1"}};
    for (const auto& [port, message] : cases) {
        wiring = {};
        input(port);
        EXPECT_THAT(refusal(), HasSubstr(message));
    }
}

TEST_F(Comedi, RefusesACardThatIsInUseAndLeavesItsOutputsAlone) {
    heaters();
    card.locked_by_another = true;
    EXPECT_EQ(refusal(), "/dev/fake: in use by another program");
    hardware.reset();
    EXPECT_TRUE(card.analog_out.empty());
}

TEST_F(Comedi, RefusesLinesThatShareADirectionAndLeavesTheRelaysOff) {
    relays(3, 11);
    input({.kind = PortKind::digital_in, .subdevice = 3, .channel = 12});
    EXPECT_THAT(refusal(), HasSubstr("shares its direction"));
    EXPECT_TRUE(card.lines[3].pins().all());
    wiring.inputs[0].port.channel = 16;
    EXPECT_EQ(refusal(), "opened");
    EXPECT_EQ(read().value, 1);
}

TEST_F(Comedi, An8255IsTurnedOnlyOnceAndEveryLineKeepsItsLevel) {
    relays(3, 11);
    open();
    EXPECT_TRUE(card.lines[3].pins().all());
    EXPECT_EQ(card.mode_words, 2);

    // Whoever opens some of its lines later, as the guard does, disturbs none.
    hardware.reset();
    card.lines[3].ever_low.reset();
    relays(3, 3);
    open();
    EXPECT_TRUE(card.lines[3].ever_low.none());
    wiring.outputs[0].port.channel = 20;
    open();
    EXPECT_TRUE(card.lines[3].pins().all());
}

TEST_F(Comedi, APfiLineIsRoutedOrRefused) {
    relays(7, 2);
    open().write(std::vector{1.0, 0.0});
    EXPECT_EQ(card.lines[7].pins(), ~FakeCard::Bits(1));
    EXPECT_FALSE(card.lines[7].ever_low[1]);
    card.m_series = false;
    EXPECT_THAT(refusal(), HasSubstr("only timing signals"));
    relays(10, 1);
    EXPECT_THAT(refusal(), HasSubstr("RTSI"));
}

TEST_F(Comedi, OutputsAreSafeFromOpeningToClosingAndNeverGetANan) {
    heaters();
    open();
    EXPECT_FALSE(card.lines[2].ever_low[1]);
    EXPECT_EQ(card.analog_out[0], 32768);
    hardware->write(std::vector{1.0, 7.0});
    EXPECT_FALSE(card.lines[2].pins()[1]);
    EXPECT_EQ(card.analog_out[0], 65535);
    hardware->write(std::vector{1.0, unknown});
    EXPECT_EQ(card.analog_out[0], 32768);
    hardware.reset();
    EXPECT_TRUE(card.lines[2].pins()[1]);
}

TEST_F(Comedi, AFailedWriteMakesTheOtherOutputsSafe) {
    heaters();
    open();
    card.failure = ETIMEDOUT;
    hardware->write(std::vector{1.0, 0.5});
    EXPECT_TRUE(hardware->lost(0));
    EXPECT_TRUE(card.lines[2].pins()[1]);
}

TEST_F(Comedi, ALineThatIsShortedIsSeenAtItsPin) {
    heaters();
    input({.range = {0, 1}});
    EXPECT_EQ(open().confirm_safe().describe(), "The outputs are safe");
    card.lines[2].stuck[1] = true;
    card.lines[2].outside[1] = false;
    for (const double t : {1.0, 1.1, 1.3}) {
        read(t);
        hardware->write_safe();
        EXPECT_EQ(hardware->read_back(0).follow, t < 1.25 ? Follow::pending : Follow::differs);
        EXPECT_EQ(hardware->read_back(1).follow, Follow::confirmed);
    }
    EXPECT_FALSE(hardware->confirm_safe().good());
}

TEST_F(Comedi, AFailedReadIsStaleAndNotFullScale) {
    input({.range = {0, 1}});
    open();
    read(1);
    card.failure = ETIMEDOUT;
    const Reading reading = read(1.5);
    EXPECT_EQ(reading.status, Status::stale);
    EXPECT_EQ(reading.age, Seconds{0.5});
    EXPECT_FALSE(hardware->lost(0));
}

TEST_F(Comedi, CountsPulsesAcrossAWrapInEitherDirection) {
    input({.kind = PortKind::counter, .terminal = 8});
    open();
    EXPECT_THAT(card.counter_calls, ElementsAre("reset", "gate", "gate", "mode", "PFI 8", "arm"));
    card.counts[0] = 65500;
    EXPECT_EQ(read(0).status, Status::stale);
    card.counts[0] = 64;
    EXPECT_EQ(read(0.5).value, 200);

    wiring.inputs[0].port.counts_down = true;
    open();
    read(1);
    card.counts[0] = 65500;
    EXPECT_EQ(read(3).value, 50);
}

TEST_F(Comedi, TwoCountersAreTwoSubdevices) {
    input({.kind = PortKind::counter});
    input({.kind = PortKind::counter, .subdevice = 11});
    EXPECT_THAT(refusal(), HasSubstr("counter has this line"));
    wiring.inputs[1].port.subdevice = 12;
    open();
    read(0);
    card.counts = {1000, 4000};
    std::vector<Reading> signals(2);
    hardware->read(Seconds{1}, signals);
    EXPECT_EQ(signals[0].value, 1000);
    EXPECT_EQ(signals[1].value, 4000);
}

TEST_F(Comedi, TheShippedInputsExistOnAnMSeriesCard) {
    const Rig rig = shipped_rig("acrc-comedi");
    for (const InputWiring& each : rig.wiring.inputs) {
        EXPECT_NO_THROW(make_comedi_device({"/dev/fake", "none"})->open({&each.port, 1}))
            << each.port.name;
    }
}

TEST_F(Comedi, ALostCardIsReopenedWithBackOffAndANewBaseline) {
    heaters();
    input({.kind = PortKind::counter});
    open().write(std::vector{1.0, 1.0});
    read(0);
    card.present = false;
    for (int tenth = 1; tenth <= 300; ++tenth) read(tenth / 10.0);
    EXPECT_EQ(card.opened, 1 + 6);  // After 0.5, 1, 2, 4, 8 and 8 s.

    card.present = true;
    card.counts[0] = 30000;
    EXPECT_EQ(read(40).status, Status::stale);
    EXPECT_FALSE(hardware->lost(0));
    EXPECT_EQ(card.analog_out[0], 32768);
    EXPECT_EQ(read(41).value, 0);
}

TEST_F(Comedi, AppliesASoftCalibrationBothWays) {
    heaters();
    input({.range = {-10, 10}});
    calibrate("pci-6229");
    card.conversions = {33768};
    open().write(std::vector{0.0, 0.5});
    EXPECT_NEAR(read().value, 0.5 + 1 + 1, 1e-6);
    EXPECT_EQ(card.analog_out[0], 32700 + 5 * 3200);
}

TEST_F(Comedi, NeverGoesWithoutTheRightCalibrationSilently) {
    input({.range = {-5, 5}});
    calibrate("pci-6229");
    EXPECT_THAT(refusal(), HasSubstr("lacks range 2"));
    calibrate("pci-6221");
    EXPECT_THAT(refusal(), HasSubstr("is for a pci-6221, and this card is a pci-6229"));
    calibration = scratch / "missing.cal";
    EXPECT_THAT(refusal(), HasSubstr("run comedi_soft_calibrate"));
    calibration = "none";
    EXPECT_EQ(refusal(), "opened");
}

}  // namespace
}  // namespace dewline::testing

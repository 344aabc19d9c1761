#include <fstream>

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "daq/modbus/words.hpp"
#include "daq/remote/port_list.hpp"
#include "daq/text/profile.hpp"
#include "tests/support/files.hpp"

namespace dewline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(ReplyPattern, TakesTheWholeNumberAndOnlyFromAWholeReply) {
    EXPECT_EQ(ReplyPattern("T={value} C").match("t=-12.5   c"), -12.5);
    EXPECT_EQ(ReplyPattern("{any}{value}").match("PV -12.5"), -12.5);
    EXPECT_EQ(ReplyPattern("{word},{value},{any}").match("1.5,2.5,3.5,4.5"), 2.5);
    EXPECT_EQ(ReplyPattern("{S01{value}").match("{S01FB2E", NumberForm::hex16), -1234);
    for (const char* spoilt : {"", "12.5 13", "1\x01", "nan", "12,5", "1e999"})
        EXPECT_EQ(ReplyPattern().match(spoilt), std::nullopt) << spoilt;
    EXPECT_EQ(ReplyPattern().match("+3.40500000E+0", NumberForm::exponent), std::nullopt);
    EXPECT_EQ(ReplyPattern("{S01{value}").match("{S01FB2", NumberForm::hex16), std::nullopt);
}

RC_GTEST_PROP(ReplyPattern, ReadsWhatWasWritten, (std::int16_t hundredths)) {
    const ReplyPattern pattern("{any} {value} {word}");
    RC_ASSERT(pattern.match("A 7 " + write_number(hundredths / 100.0, NumberForm::decimal, 2) +
                            " N2") == hundredths / 100.0);
    RC_ASSERT(ReplyPattern().match(write_number(hundredths, NumberForm::hex16, 0),
                                   NumberForm::hex16) == hundredths);
}

TEST(TextProfile, NamesTheLineOfAMistake) {
    const auto error = [](const std::string& lines) {
        return error_of([&] {
            TextProfile(
                "format = 1\nname = 'x'\nidentify = { ask = 'ID', reply = 'X' }\n[variables.a]\n" +
                    lines,
                "p.toml");
        });
    };
    EXPECT_EQ(error("read = 'A'"), "no error");
    EXPECT_THAT(error("write = 'SET'"),
                HasSubstr("p.toml:5: variable \"a\": \"write\" needs a {value}"));
    EXPECT_THAT(error("read = 'A {chanel}'"), HasSubstr("{chanel} is not listed in [with]"));
    EXPECT_THAT(error("read = 'A'\nreply = 'T'"), HasSubstr("p.toml:6"));
    EXPECT_THAT(error("on = 'A'"), HasSubstr("a switch has both"));
    EXPECT_THAT(error("read = 'A'\nunit = 'furlong'"), HasSubstr("p.toml:6"));
}

TEST(ModbusWords, LieAsTheManualsDrawThem) {
    // 123456 as a float is 47F1 2000.
    ModbusRegister port{.format = WordFormat::float32};
    EXPECT_THAT(encode(port, 123456), ElementsAre(0x47F1, 0x2000, 0, 0));
    port.low_byte_first = true;
    EXPECT_THAT(encode(port, 123456), ElementsAre(0xF147, 0x0020, 0, 0));
    port = {.format = WordFormat::float64, .low_word_first = true};
    EXPECT_THAT(encode(port, 1), ElementsAre(0, 0, 0, 0x3FF0));
    port = {.bit = 9};
    EXPECT_EQ(encode(port, 0, 0xFFFF)[0], 0xFDFF);
}

RC_GTEST_PROP(ModbusWords, GiveBackWhatWasPutIn, (bool low_word, bool low_byte)) {
    const auto format = static_cast<WordFormat>(*rc::gen::inRange(0, 8));
    const bool whole = format == WordFormat::uint16 || format == WordFormat::uint32 ||
                       format == WordFormat::uint64;
    const double value = *rc::gen::inRange(whole ? 0 : -32768, 32768);
    const ModbusRegister port{
        .format = format, .low_word_first = low_word, .low_byte_first = low_byte};
    RC_ASSERT(decode(port, encode(port, value)) == value);
}

TEST(Ports, AreListedFromWhatTheKernelShows) {
    namespace fs = std::filesystem;
    const Scratch scratch;
    const fs::path root = scratch / "root";
    const auto put = [&](const std::string& file, const std::string& text) {
        fs::create_directories((root / file).parent_path());
        std::ofstream(root / file) << text << '\n';
    };
    const auto link = [&](const std::string& from, const std::string& to) {
        fs::create_directories((root / from).parent_path());
        fs::create_symlink(root / to, root / from);
    };
    put("usb/1-2/idVendor", "0403");
    put("usb/1-2/manufacturer", "FTDI");
    put("usb/1-2/1-2:1.0/ttyUSB0/port_number", "0");
    put("sys/class/tty/tty1/dev", "4:1");
    put("sys/class/tty/ttyS3/type", "0");
    link("sys/class/tty/ttyS3/device", "usb");
    link("sys/class/tty/ttyUSB0/device", "usb/1-2/1-2:1.0/ttyUSB0");
    link("sys/class/usbmisc/usbtmc0/device", "usb/1-2/1-2:1.0");
    link("sys/class/usbmisc/hiddev0/device", "usb/1-2/1-2:1.0");
    link("dev/serial/by-id/usb-FTDI-port0", "dev/ttyUSB0");
    std::vector<std::string> found;
    for (const PortInfo& port : list_ports(root))
        found.push_back(join({port.path, port.link, port.description, port.lasting_path}, " "));
    EXPECT_THAT(found, ElementsAre("/dev/ttyUSB0 serial FTDI /dev/serial/by-id/usb-FTDI-port0",
                                   "/dev/usbtmc0 usb-tmc FTDI "));
}

}  // namespace
}  // namespace dewline::testing

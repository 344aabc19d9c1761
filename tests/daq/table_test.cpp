#include "daq/table/table.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "daq/file/text_file.hpp"
#include "tests/support/files.hpp"

namespace dewline::testing {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::vector<double> pressures(const std::string& bytes) {
    const Table table(decode_text(bytes, "t.csv"), "t.csv", {"G", "P_sat"});
    return table.quantities(table.find("P_sat").value_or(0), parse_unit("Pa"));
}

std::string utf16(const std::string& ascii, bool little_endian) {
    std::string bytes;
    for (const char c : ascii) bytes += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
    return bytes;
}

TEST(Table, ReadsTheSameNumbersHoweverTheyWereSaved) {
    const std::string plain = "G [kg/m2s],P_sat [kPa]\n75,1418.5\n150,900\n";
    for (const std::string& saved : std::vector<std::string>{
             plain, "\xEF\xBB\xBF" + plain, "\xFF\xFE" + utf16(plain, true), utf16(plain, false),
             replace_all(plain, "\n", "\r\n"), replace_all(plain, "\n", "\r"),
             replace_all(plain, ",", "\t"), replace_all(plain, ",", "   "),
             "G [kg/m\xB2s];P_sat [kPa]\n75;1418,5\n150;900\n",
             "sep=;\nG;P_sat (kPa)\n75;1.418,5\n150;900\n",
             "Run 3, by day\n\n\"G\", p sat [KPA] ,\n# first\n75,\"1,418.5\",\n,,\n150, 900 ,\n",
             "G,P_sat\nkg/m2s,[bar]\n75,14.185\n150,9", "G,P_sat\n75,1418.5 kPa\n150,9e5\n",
             "P_sat [kPa]\n1418,5\n900\n",
             "G,P_sat [kPa],note\n75,1 418.5,\"two\nlines, \"\"quoted\"\"\"\n150,+900\n"}) {
        EXPECT_THAT(pressures(saved),
                    ElementsAre(DoubleNear(1418.5e3, 1e-6), DoubleNear(900e3, 1e-6)))
            << saved;
    }
}

TEST(Table, NamesTheFileTheLineAndTheCause) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"G,P_sat\n1,2\n\n3,abc\n", R"(t.csv:4: column "P_sat": "abc" is not a number)"},
        {"G,P_sat\n1,2\n3\n", R"(t.csv:3: column "P_sat": the cell is empty)"},
        {"G,P_sat [K]\n1,2\n", R"(t.csv:1: column "P_sat": wrong unit "K")"},
        {"G,P_sat\n1,2,5\n", "t.csv:2: 3 cells under 2 headings"},
        {"G,P_sat\n1,\"1,418\"\n", "a decimal mark or a thousands separator"},
        {"G;P_sat\n1;1.418\n", "a decimal mark or a thousands separator"},
        {"G;P_sat\n1,5;14.18\n", "not a number with a decimal comma"},
        {"G,P_sat\n1,\"2\n3,4\n", "t.csv:2: a quote is never closed"},
        {"P_sat,p_sat\n1,2\n", "two columns are named"},
        {"G,P_sat\n1,NaN\n", "is not a number"},
        {"P_sat,G\n1,2\n#DIV/0!,3\n", R"(t.csv:3: column "P_sat": "#DIV/0!" is not a number)"},
        {"G,P_sat [kPa]\n-,bar\n1,2\n", "neither a number nor the heading's unit"},
        {"G,P_sat\n", "there are no rows"},
        {"", "t.csv:1: no row of headings"},
        {"PK\x03\x04....", "not text: save it as CSV"},
        {"G,P_sat\n1" + std::string(5000, ','), "t.csv:2: more than 4096 columns"}};
    for (const auto& each : cases)
        EXPECT_THAT(error_of([&] { pressures(each.first); }), HasSubstr(each.second));
}

TEST(TextFile, RefusesAnEndlessFile) {
    EXPECT_THAT(error_of([] { read_text("/dev/zero", 1U << 20U); }),
                HasSubstr("larger than the limit of 1 MiB"));
}

RC_GTEST_PROP(Table, ReadsBackAnyNumbersInAnyDialect, (const std::vector<double>& values)) {
    const auto separator = *rc::gen::elementOf(std::string(",;\t|"));
    const bool decimal_comma = separator != ',' && *rc::gen::arbitrary<bool>();
    std::string text = fmt::format("G{0}P_sat\n0.5{0}0\n", separator);
    std::vector<double> expected{0};
    for (const double value : values)
        text += fmt::format("1{}{}\n", separator, expected.emplace_back(value));
    RC_ASSERT(pressures(decimal_comma ? replace_all(text, ".", ",") : text) == expected);
}

RC_GTEST_PROP(Table, AnyBytesGiveFiniteNumbersOrAnInputError, ()) {
    const auto tail = *rc::gen::container<std::string>(
        rc::gen::elementOf(std::string("0123,.;\"\n\r -e#[]'\xFF%")));
    std::vector<double> values;
    error_of([&] { values = pressures("G,P_sat\n" + tail); });
    RC_ASSERT(std::ranges::all_of(values, [](double value) { return std::isfinite(value); }));
}

}  // namespace
}  // namespace dewline::testing

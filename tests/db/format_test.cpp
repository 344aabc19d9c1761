#include <bit>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "db/export/sheet.hpp"
#include "db/scan_block.hpp"

namespace dewline::testing {
namespace {

RC_GTEST_PROP(ScanBlock, GivesBackEveryBit, ()) {
    const auto words = *rc::gen::nonEmpty<std::vector<std::pair<std::int64_t, std::uint32_t>>>();
    std::vector<Frame> frames;
    for (const auto& [time, bits] : words) {
        frames.push_back({.microseconds = time,
                          .values = {NAN, std::bit_cast<float>(bits)},
                          .statuses = {Status::open, static_cast<Status>(bits % 6)}});
    }
    const ScanBlock block = encode_block(frames);
    const DecodedBlock decoded(block.data, block.scans, 2);
    const std::vector<Reading> column = decoded.column(1);
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const double stored = frames[i].values[1];
        RC_ASSERT(decoded.microseconds()[i] == frames[i].microseconds);
        RC_ASSERT(column[i].status == frames[i].statuses[1]);
        RC_ASSERT((std::isnan(stored) ? std::isnan(column[i].value) : column[i].value == stored));
        RC_ASSERT(std::isnan(stored) || block_extremes(block.extremes, 1).contains(stored));
    }
    RC_ASSERT(std::isnan(block_extremes(block.extremes, 0).low));
}

TEST(ScanBlock, NoticesDamage) {
    const std::vector<Frame> frames(10, {.values = {1.5F}, .statuses = {Status::good}});
    ScanBlock block = encode_block(frames);
    EXPECT_THROW(DecodedBlock(block.data, 9, 1), InputError);
    block.data[block.data.size() - 6] ^= 1U;
    EXPECT_THROW(DecodedBlock(block.data, 10, 1), InputError);
}

TEST(Csv, TextStaysText) {
    EXPECT_EQ(csv_cell("=1+1"), "'=1+1");
    EXPECT_EQ(csv_cell(" @SUM(A1)"), "' @SUM(A1)");
    EXPECT_EQ(csv_cell("a;=1 \"b\""), "\"a;=1 \"\"b\"\"\"");
    EXPECT_EQ(csv_cell(-1.5), "-1.5");
    EXPECT_EQ(csv_cell(unknown), "");
}

}  // namespace
}  // namespace dewline::testing

#pragma once

#include <gtest/gtest.h>

#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {

/// The ACRC rig, steady at a row, with the matrix paused.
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

}  // namespace dewline::testing

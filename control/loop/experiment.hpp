#pragma once

#include <cstdint>
#include <optional>

#include "daq/reading.hpp"
#include "reduction/text/names.hpp"

namespace dewline {

enum class TestKind : std::uint8_t { step, relay };

inline constexpr Names<TestKind, 2> test_kind_names{{"step", "relay"}};

struct LoopTest {
    TestKind kind = TestKind::step;
    /// By which the output moves, in its own SI unit.
    double size = 0;
    Seconds duration{};
};

/// A loop's output during a test. It is held for the first tenth of the time, which shows where the
/// measurement rests and how much it scatters. Then it steps, or swings whenever the measurement
/// has left that band on the other side.
class Experiment {
public:
    /// `gain` has the sign of the loop's.
    Experiment(const LoopTest& test, double rest, double gain)
        : test_(test), rest_(rest), direction_(gain > 0 ? 1 : -1) {}

    /// Nothing once it is over.
    std::optional<double> next(double measurement, Seconds dt);

    [[nodiscard]] double rest() const { return rest_; }

private:
    void swing(double measurement, Seconds dt);

    LoopTest test_;
    double rest_;
    double direction_;
    Seconds elapsed_{};
    Seconds swinging_for_{};
    Interval band_{unknown, unknown};
    double move_ = test_.size;
};

}  // namespace dewline

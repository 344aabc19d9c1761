// Not timings: these count how often the stated uncertainties and the interlocks are right.
#include <random>

#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include "daq/file/text_file.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

struct Tally {
    double rows = 0;
    double points = 0;
    double trips = 0;
    double alarms = 0;
    double h_held = 0;
    double x_held = 0;
    double x_squares = 0;
    double worst_seconds_a_row = 0;
    bool reorder = true;

    void run(const Rig& rig, const std::string& matrix, std::uint64_t seed) {
        TestRig test(rig, seed);
        test.start(matrix, reorder);
        test.finish();
        const Plan& plan = *test.now().sequence.plan;
        rows += static_cast<double>(plan.rows.size() - plan.count(RowState::unreachable));
        trips += test.first_out().empty() ? 0 : 1;
        for (std::size_t row = 0; row < plan.rows.size(); ++row) {
            if (plan.rows[row].state != RowState::timed_out) continue;
            fmt::print(stderr, "seed {}, row {}: {}\n", seed, row + 1,
                       describe_row(rig, *plan.matrix, row));
        }
        for (const Event& event : test.events) {
            if (!event.severity) continue;
            ++alarms;
            fmt::print(stderr, "seed {}, t = {:.0f} s: {}\n", seed, event.when.t.count(),
                       event.message);
        }
        for (const TestRig::Taken& taken : test.points) {
            const auto held = [&](const std::string& name, double allowance) {
                const PointValue value = taken.point.result(name);
                return std::abs(value.value - taken.truth.at(name)) <=
                               value.uncertainty.total() + allowance
                           ? 1
                           : 0;
            };
            ++points;
            h_held += held("h", 0);
            if (!taken.truth.contains("x_avg")) continue;
            x_held += held("x_avg", 0.005);
            x_squares += std::pow(taken.point.result("x_avg").value - taken.truth.at("x_avg"), 2);
        }
        if (test.points.size() < 2) return;
        const Seconds between =
            (test.points.back().end - test.points.front().end) / (test.points.size() - 1);
        worst_seconds_a_row = std::max(worst_seconds_a_row, between.count());
    }

    void report(benchmark::State& state) const {
        state.counters = {{"rows", rows},
                          {"points", points},
                          {"trips", trips},
                          {"alarms", alarms},
                          {"h_held_%", 100 * h_held / points},
                          {"x_held_%", 100 * x_held / points},
                          {"x_rms", std::sqrt(x_squares / points)},
                          {"worst_s_a_row", worst_seconds_a_row}};
        if (points < rows || trips > 0) state.SkipWithError("a row was not recorded");
    }
};

void short_matrix_over_100_seeds(benchmark::State& state) {
    const Rig rig = acrc_rig();
    Tally tally;
    for (std::uint64_t seed = 1; state.KeepRunning(); ++seed) {
        tally.run(rig, acrc_matrix("75,68,1418,3\n300,33,1418,3\n650,81,1418,3\n150,16,1418,3"),
                  seed);
    }
    tally.report(state);
    if (!Interval{0.90, 0.99}.contains(tally.h_held / tally.points) ||
        tally.x_held < 0.95 * tally.points) {
        state.SkipWithError("the uncertainties do not hold the truth as often as they should");
    }
}
BENCHMARK(short_matrix_over_100_seeds)->Iterations(100)->Unit(benchmark::kSecond);

/// With gains that suit it: the shipped ones rely on the decoupling.
Rig with_feedback_alone() {
    Rig rig = acrc_rig_with(R"([loops]
quality.gain = "180 W"
wall = { gain = -5, integral_time = "60 s" }
water_rise = { gain = "-1 %/K", integral_time = "10 s" })");
    for (LoopSpec& loop : rig.loops) loop.feed_forward = loop.lead = loop.fade = std::nullopt;
    return rig;
}

void kenney_matrix_over_10_seeds(benchmark::State& state, bool reorder, bool feed_forward) {
    const Rig rig = feed_forward ? acrc_rig() : with_feedback_alone();
    const std::string matrix = read_text(source_path("rigs/acrc-matrix.csv"), 1U << 20U);
    Tally tally{.reorder = reorder};
    for (std::uint64_t seed = 1; state.KeepRunning(); ++seed) tally.run(rig, matrix, seed);
    tally.report(state);
}
BENCHMARK_CAPTURE(kenney_matrix_over_10_seeds, as_shipped, true, true)
    ->Iterations(10)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(kenney_matrix_over_10_seeds, in_order, false, true)
    ->Iterations(10)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(kenney_matrix_over_10_seeds, feedback, false, false)
    ->Iterations(10)
    ->Unit(benchmark::kSecond);

void other_rig_over_20_seeds(benchmark::State& state, const std::string& name) {
    const Rig rig = shipped_rig(name);
    const std::string matrix = read_text(source_path("rigs/" + name + "-matrix.csv"), 1U << 20U);
    Tally tally;
    for (std::uint64_t seed = 1; state.KeepRunning(); ++seed) tally.run(rig, matrix, seed);
    tally.report(state);
}
BENCHMARK_CAPTURE(other_rig_over_20_seeds, padova, "padova")
    ->Iterations(20)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(other_rig_over_20_seeds, plate, "nist-plate")
    ->Iterations(20)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(other_rig_over_20_seeds, boiling, "boiling")
    ->Iterations(20)
    ->Unit(benchmark::kSecond);

void random_matrices_over_20_seeds(benchmark::State& state) {
    const Rig rig = acrc_rig();
    Tally tally;
    for (std::uint64_t seed = 1; state.KeepRunning(); ++seed) {
        std::mt19937_64 random(seed);
        const auto between = [&](double low, double high) {
            return low * std::pow(high / low, std::uniform_real_distribution()(random));
        };
        std::string rows;
        for (int row = 0; row < 10; ++row) {
            const std::array targets{between(50, 800), 101 - between(2, 99), between(950, 2100),
                                     between(0.5, 15)};
            rows +=
                fmt::format("{:.1f},{:.1f},{:.0f},{:.2f}\n", targets[0],
                            row % 2 == 0 ? targets[1] : 101 - targets[1], targets[2], targets[3]);
        }
        tally.run(rig, acrc_matrix(rows), seed);
    }
    tally.report(state);
}
BENCHMARK(random_matrices_over_20_seeds)->Iterations(20)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dewline::testing

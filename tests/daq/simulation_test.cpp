#include <gtest/gtest.h>

#include "daq/fluids/fluid_library.hpp"
#include "daq/sim/acrc_plant.hpp"
#include "daq/sim/dynamics.hpp"
#include "daq/table/table.hpp"
#include "reduction/statistics/sample.hpp"
#include "tests/support/files.hpp"
#include "tests/support/test_rig.hpp"

namespace dewline::testing {
namespace {

/// The ACRC plant with no controller.
class OpenLoop {
public:
    explicit OpenLoop(std::uint64_t seed)
        : plant_(make_acrc_plant(find_fluid("R407C-1994"), seed)) {}

    void set(const std::string& actuator, double value) {
        actuators_[position(layout().actuators, actuator)] = value;
    }
    double operator[](const std::string& probe) const {
        return probes_[index_of(layout().probes, probe, "probe")];
    }
    [[nodiscard]] double truth(const std::string& name) const {
        return truths_[position(layout().truths, name)];
    }

    void run(int seconds) {
        for (int step = 0; step < 10 * seconds; ++step) plant_->step(0.1, actuators_, 0);
        plant_->observe(probes_, truths_);
    }

private:
    static std::size_t position(const std::vector<std::string>& names, const std::string& name) {
        return static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    }
    [[nodiscard]] const PlantLayout& layout() const { return plant_->layout(); }

    std::unique_ptr<Plant> plant_;
    std::vector<double> actuators_ = std::vector(layout().actuators.size(), unknown);
    std::vector<double> probes_ = std::vector(layout().probes.size(), 0.0);
    std::vector<double> truths_ = std::vector(layout().truths.size(), 0.0);
};

TEST(AcrcPlant, ItsCoefficientFollowsTheMeasuredPoints) {
    const Table table = Table::read(source_path("tests/data/kenney-points.csv"), {"G"});
    const std::vector<double> G = table.quantities(0, parse_unit("kg/m2s"));
    const std::vector<double> x = table.quantities(1, {});
    const std::vector<double> h = table.quantities(4, parse_unit("W/m2K"));
    std::vector<double> misses;
    for (std::size_t i = 0; i < h.size(); ++i)
        misses.push_back(std::log(kenney_fit(G[i], x[i]) / h[i]));
    EXPECT_NEAR(mean(misses), 0, 1e-3);
    EXPECT_LT(standard_deviation(misses), 0.08);
}

TEST(AcrcPlant, TheVariacCrawlsAndGoesWithTheSquare) {
    OpenLoop plant(1);
    plant.set("variac", 1);
    plant.run(25);
    const double half_way = plant["Q_variac"];
    plant.run(25);
    EXPECT_NEAR(half_way / plant["Q_variac"], 0.25, 0.005);
    EXPECT_NEAR(plant["Q_variac"], 3200, 0.07 * 3200);
    EXPECT_GT(plant["T_boiler_surface"], ice_point + 22);  // There is no flow.
}

TEST(AcrcPlant, QualityTrailsThePowerByALagThatDiffersWithTheSeed) {
    std::vector<double> lags;
    for (std::uint64_t seed = 1; seed <= 12; ++seed) {
        OpenLoop plant(seed);
        plant.set("pump", 0.6);
        plant.run(30);
        const double before = plant.truth("x_in");
        for (const char* heater : {"heater_1", "heater_2", "heater_3", "heater_4"})
            plant.set(heater, 1);
        plant.run(63);  // With the transport delay of 0.06 kg / 19 g/s.
        const double early = plant.truth("x_in") - before;
        plant.run(900);
        lags.push_back(-60 / std::log(1 - early / (plant.truth("x_in") - before)));
    }
    EXPECT_GT(std::ranges::min(lags), 0.70 * 90);
    EXPECT_LT(std::ranges::max(lags), 1.30 * 90);
    EXPECT_GT(standard_deviation(lags), 5);
}

TEST(PlugFlow, DelaysByItsHoldup) {
    PlugFlow pipe(0.06, 0);
    int steps = 0;
    while (pipe.push(0.0003, 1) < 0.5) ++steps;
    EXPECT_NEAR(steps, 200, 1);
}

TEST(Simulation, SensorsHaveTheStatedNoiseAndBias) {
    const Rig rig = acrc_rig();
    std::vector<double> biases;
    std::vector<double> scatters;
    for (std::uint64_t seed = 1; seed <= 60; ++seed) {
        TestRig test(rig, seed);
        const auto error = [&](const std::string& name) {
            return test.value(name) - test.simulation->probe(name);
        };
        std::vector<double> air;
        std::vector<double> walls_apart;
        for (int scan = 0; scan < 200; ++scan) {
            test.scan();
            air.push_back(error("T_air"));
            walls_apart.push_back(error("T_wall_0") - error("T_wall_180"));
        }
        biases.push_back(mean(air));
        scatters.push_back(standard_deviation(air));
        EXPECT_LT(std::abs(mean(walls_apart)), 0.04);  // They err together.
    }
    EXPECT_NEAR(1.96 * standard_deviation(biases), 0.5, 0.12);
    EXPECT_NEAR(mean(scatters), 0.02, 0.002);
}

}  // namespace
}  // namespace dewline::testing

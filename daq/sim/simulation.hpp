#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "daq/device/wiring.hpp"
#include "daq/settings/setting.hpp"
#include "daq/sim/hum.hpp"
#include "daq/sim/simulator.hpp"

namespace dewline {

/// A simulated sensor, built to the data sheet that the rig file gives for its channel.
struct Instrument {
    InputWiring wiring;
    std::string probe;
    /// Its fixed bias is drawn from this 95 % limit.
    Tolerance uncertainty;
    /// Instruments of one source err together.
    std::string source;
    /// What it measures against: another probe if one is named, else a fixed value.
    std::string reference_probe;
    double reference = 0;
    /// Over which its card averages.
    std::optional<Seconds> mains_cycle;
};

struct SimulationSetup {
    std::string plant;
    Origin origin;
    std::shared_ptr<const Fluid> fluid;
    std::vector<Instrument> instruments;
    /// Each drives the plant's actuator of the same name.
    std::vector<OutputWiring> outputs;
    /// How far back truth() has to reach, in scans.
    std::size_t memory = 1;
    /// The rig file's [simulation].
    Setting changes;
};

/// A plant with instruments on it. To the rest of Dewline it is a set of 16-bit cards.
class Simulation final : public Simulator {
public:
    /// Throws InputError if the rig names a probe or an actuator that the plant lacks.
    Simulation(SimulationSetup setup, std::uint64_t seed);

    std::unique_ptr<Device> make_device(std::size_t index) override;

    [[nodiscard]] const std::vector<Fault>& faults() const override {
        return plant_->layout().faults;
    }
    /// Lost devices come back by themselves after 10 s.
    void start_fault(std::size_t fault) override;
    void end_fault(std::size_t fault) override;

    [[nodiscard]] std::map<std::string, double> truth(std::size_t scans) const override;
    [[nodiscard]] double truth_now(std::string_view name) const override;

    /// What the plant sees now, for tests.
    [[nodiscard]] double probe(std::string_view name) const;
    [[nodiscard]] double actuator(std::string_view name) const;

private:
    class Card;

    struct Transducer {
        std::size_t probe = 0;
        std::optional<std::size_t> reference_probe;
        /// In units of the stated uncertainty.
        double bias = 0;
        /// In standard deviations.
        double noise = 0;
        std::uint32_t opened_by = 0;
        std::uint32_t frozen_by = 0;
        double signal = 0;
        double pulses = 0;
    };

    void advance_to(Seconds now);
    void sense(double dt);
    [[nodiscard]] bool devices_lost() const { return now_ < lost_until_; }

    SimulationSetup setup_;
    std::unique_ptr<Plant> plant_;
    Hum hum_;
    Random random_;
    std::normal_distribution<double> normal_;
    std::vector<Transducer> transducers_;
    std::vector<std::size_t> actuator_of_;
    std::vector<double> actuators_;
    std::vector<double> probes_;
    /// A ring of `setup_.memory` rows.
    std::vector<double> truths_;
    std::size_t scans_ = 0;
    std::optional<Seconds> started_;
    Seconds now_{};
    Seconds lost_until_{};
    std::uint32_t faults_ = 0;
};

}  // namespace dewline

#pragma once

#include "control/loop/loops.hpp"
#include "control/loop/swings.hpp"

namespace dewline {

struct Diagnosis {
    enum class Kind : std::uint8_t { oscillation, limit, noise, no_plan };

    Kind kind = Kind::oscillation;
    SignalId signal = 0;
    /// What is wrong, and what was done about it.
    std::string message;
};

/// Watches a rig that should be settling at fixed targets, says why it does not, and calms a loop
/// that oscillates. It allocates only when it has something to say.
class Doctor {
public:
    Doctor(const Rig& rig, const SignalTable& table, Loops& loops);

    /// When the targets change.
    void restart();
    /// Once a scan. Until a restart, a limit or noise is told only once for each signal.
    std::optional<Diagnosis> update();

private:
    /// A signal that is held or gated. Its scans are taken together in short steps.
    struct Patient {
        SignalId id = 0;
        std::optional<std::size_t> loop;
        const CriterionSpec* criterion = nullptr;

        Swings swings;
        double sum = 0;
        double last = unknown;
        double level = unknown;
        /// The variance of one scan, from the differences between scans.
        double variance = 0;
        Interval outputs{unknown, unknown};
        Seconds limited_for{};
        Seconds noisy_for{};
        bool told = false;
    };

    void take_step(Patient& patient);
    std::optional<Diagnosis> treat_oscillation();
    [[nodiscard]] std::optional<std::size_t> loop_behind(const Patient& patient) const;
    [[nodiscard]] std::optional<Diagnosis> at_limit(const Patient& patient) const;
    [[nodiscard]] bool too_noisy(const Patient& patient) const;
    [[nodiscard]] double tolerance(const Patient& patient) const;

    const Rig* rig_;
    const SignalTable* table_;
    Loops* loops_;
    std::vector<Patient> patients_;
    std::size_t scans_a_step_;
    std::size_t scans_ = 0;
};

}  // namespace dewline

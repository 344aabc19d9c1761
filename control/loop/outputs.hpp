#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/signal/expression.hpp"

namespace dewline {

/// The value of every output. Whatever asks for one, it gets its safe value unless the rig is
/// armed and the output's own condition holds.
class Outputs {
public:
    Outputs(const Rig& rig, SignalTable& table);

    void arm();
    /// Everything goes to its safe value.
    void disarm();
    /// The trip's outputs and `also` go to their safe values, and the rest stay as they are.
    void trip(std::span<const std::size_t> also);
    /// So that a device that comes back starts nothing by itself.
    void make_safe_on(std::size_t device);
    void make_safe(std::size_t output);

    /// Once a scan, before anything is asked: works out which outputs may be driven.
    void check_conditions();
    [[nodiscard]] bool permitted(std::size_t output) const { return permitted_[output]; }
    void ask(std::size_t output, double value) { asked_[output] = value; }

    /// Once a scan, after the loops: the values to write, which also go into the table.
    std::span<const double> resolve();

    [[nodiscard]] double safe(std::size_t output) const {
        return rig_->wiring.outputs[output].safe;
    }

private:
    const Rig* rig_;
    SignalTable* table_;
    std::vector<std::optional<Expression>> needs_;
    std::vector<bool> permitted_;
    std::vector<double> asked_;
    std::vector<double> values_;
    bool armed_ = false;
    bool beat_ = false;
};

}  // namespace dewline

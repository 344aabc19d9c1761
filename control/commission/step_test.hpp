#pragma once

#include "control/commission/record.hpp"
#include "control/model/limits.hpp"

namespace dewline {

/// How far a held signal has to move in a test for its answer to be clear.
double wanted_move(const Rig& rig, const PlantModel& model, std::size_t loop, double level);

/// The moves of one output from a rig at rest. A small step grows until the answer stands out from
/// the noise. Then it goes as far the other way, gives short, larger pulses that show any limit to
/// its speed, and comes back.
class StepTest {
public:
    StepTest(const Rig& rig, const PlantModel& model, std::size_t actuator,
             const InterlockLimits& limits, std::span<const double> outputs,
             std::span<const double> signals, double step);

    /// Before its first step. It holds each move for longer than `earlier` did, and with `larger`
    /// it also begins with a larger one.
    void go_beyond(const StepTest& earlier, bool larger);

    /// After each step. `flagged` says that the rig has raised a flag since the test began. Returns
    /// the command for the next, or nothing once it is over.
    std::optional<double> next(std::span<const double> outputs, std::span<const double> signals,
                               bool flagged);

    [[nodiscard]] const StepRecord& record() const { return record_; }
    /// Of the steps that it settled on.
    [[nodiscard]] double size() const { return size_; }
    /// A signal that came too near to its limit, if one did.
    [[nodiscard]] std::optional<std::size_t> neared() const { return neared_; }

private:
    enum class Stage : std::uint8_t {
        lead_in,
        probe,
        opposite,
        again,
        pulse_up,
        pulse_down,
        pulse_back,
        home
    };

    void begin(Stage stage, double offset);
    void follow_probe();
    void scale_after_probe();
    void follow_pulses();
    [[nodiscard]] double elapsed() const { return record_.length() - since_; }
    /// Of a signal, since the stage began.
    [[nodiscard]] double change(std::size_t signal) const;
    [[nodiscard]] bool settled() const;
    [[nodiscard]] bool held_long_enough(double answers) const;
    [[nodiscard]] std::optional<std::size_t> near_a_limit(std::span<const double> signals) const;

    const Rig* rig_;
    const PlantModel* model_;
    const InterlockLimits* limits_;
    StepRecord record_;
    std::size_t held_;
    Interval range_;
    double rest_;
    std::vector<double> at_rest_;
    double window_;
    double wanted_;
    Stage stage_ = Stage::lead_in;
    double since_ = 0;
    double offset_ = 0;
    /// The first step's way, which has the more room.
    double side_;
    double size_;
    /// For how long the probe has been at its present size, and may be without an answer.
    double grown_at_ = 0;
    double patience_;
    std::optional<double> onset_;
    double hold_ = 0;
    double pulse_ = 0;
    bool was_near_ = false;
    std::optional<std::size_t> neared_;
};

}  // namespace dewline

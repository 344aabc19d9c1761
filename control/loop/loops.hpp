#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "control/loop/experiment.hpp"
#include "control/loop/outputs.hpp"
#include "control/loop/pid.hpp"
#include "control/loop/staging.hpp"
#include "control/model/predictive.hpp"

namespace dewline {

enum class LoopMode : std::uint8_t { manual, automatic };

/// How the loops that are in auto work, once the rig has been commissioned.
enum class Strategy : std::uint8_t { predictive, pid };
inline constexpr Names<Strategy, 2> strategy_names{{"predictive", "pid"}};

/// What a loop did in the last scan.
enum class LoopState : std::uint8_t {
    running,
    limited,  ///< Its output is at a limit, or what it drives cannot keep up.
    by_hand,
    tracking,   ///< Its inner loop is not taking setpoints from it.
    blocked,    ///< The rig is not armed, or its output's condition does not hold.
    bad_input,  ///< It has gone to its safe output.
    testing,
};

inline constexpr Names<LoopMode, 2> loop_mode_names{{"manual", "auto"}};
inline constexpr Names<LoopState, 7> loop_state_names{
    {"running", "limited", "by_hand", "tracking", "blocked", "bad_input", "testing"}};

/// A loop's latest test, in rig time.
struct TestRecord {
    Seconds start{};
    Seconds length{};
    /// What its gain was multiplied by when the test began.
    double schedule = 1;
};

struct LoopStatus {
    LoopMode mode = LoopMode::manual;
    LoopState state = LoopState::blocked;
    PidGains gains;
    TestRecord test;
};

/// A rig's loops and heater banks. Setpoints and outputs are signals in the table.
/// Loops start in manual, at their safe outputs.
class Loops {
public:
    Loops(const Rig& rig, SignalTable& table, Outputs& outputs);

    void update(Seconds dt);

    /// Without a bump. From cold, a loop begins at its output's `start`, if it has one.
    void set_mode(std::size_t loop, LoopMode mode);
    /// Puts every loop in auto in the same way, except that from cold a feed-forward stands in for
    /// a `start`.
    void engage();
    /// Puts every loop in manual at its safe output.
    void release();

    void set_setpoint(std::size_t loop, double value);
    void set_output(std::size_t loop, double value);
    void set_gains(std::size_t loop, const PidGains& gains);

    /// The loop is in manual while it lasts. False if the loop has no usable inputs.
    bool start_test(std::size_t loop, const LoopTest& test, Seconds now);
    /// Puts the output and the mode back. Setting either by hand also ends a test, and leaves them.
    void end_test(std::size_t loop);

    /// From now on the loops go by this model, and no longer by gains and formulas written by hand.
    /// It allocates.
    void adopt(std::shared_ptr<const PlantModel> model);
    /// Null without a model.
    [[nodiscard]] Predictive* predictive() { return predictive_.get(); }
    [[nodiscard]] const Predictive* predictive() const { return predictive_.get(); }
    /// Without a bump.
    void set_strategy(Strategy strategy);
    [[nodiscard]] Strategy strategy() const { return predictive_ ? strategy_ : Strategy::pid; }
    /// Goes over to plain PID until the next call of retry_predictive().
    void fall_back();
    /// What defeated the predictive control at one place may not at the next. True if it is back.
    bool retry_predictive();
    /// Makes a loop that oscillates slower, and says how, unless there is no more to be done.
    std::string calm(std::size_t loop);
    /// Nothing has moved what it drives from its safe value.
    [[nodiscard]] bool cold(std::size_t index) const;
    /// The most that the rig file allows a loop's output just now.
    [[nodiscard]] double ceiling(std::size_t loop) const;

    /// Whether what the loop drives may leave its safe value just now.
    [[nodiscard]] bool permitted(const LoopSpec& loop) const;
    [[nodiscard]] std::span<const LoopStatus> statuses() const { return statuses_; }

private:
    struct Loop {
        Pid pid;
        std::optional<Expression> feed_forward;
        std::optional<Expression> schedule;
        std::optional<Expression> setpoint_floor;
        std::optional<Expression> ceiling;
        std::optional<Expression> lead;
        std::optional<Expression> fade;
        std::optional<Experiment> experiment;
        LoopMode mode_before_test = LoopMode::manual;
        /// How long it has been in auto without a usable input, or without leave to drive.
        Seconds interrupted{};
        /// It took over an output while its feedback was faded, which alone would never move it.
        bool easing = false;
        /// A new setpoint reaches the channels of a feed-forward one scan late.
        bool tracks_twice = false;
        std::size_t calmed = 0;
    };

    LoopState update_loop(std::size_t index, Seconds dt);
    void follow_test(std::size_t index, Seconds dt);
    void consult_model();
    LoopState steer(std::size_t index, const PidInput& input, Seconds dt);
    [[nodiscard]] std::size_t actuator_of(std::size_t index) const;
    void begin_from_cold(std::size_t index);
    void take_over(std::size_t index);

    [[nodiscard]] std::optional<double> start_of(const LoopSpec& loop) const;
    void move_output(std::size_t loop, double value);
    void update_bank(std::size_t index, Seconds dt);
    [[nodiscard]] std::optional<PidInput> gather(std::size_t index) const;
    [[nodiscard]] double lead(std::size_t index) const;
    [[nodiscard]] bool permitted(const BankSpec& bank) const;
    [[nodiscard]] double safe_output(const LoopSpec& loop) const;
    [[nodiscard]] Blocked blocked(const LoopSpec& loop) const;

    const Rig* rig_;
    SignalTable* table_;
    Outputs* outputs_;
    std::vector<Loop> loops_;
    std::vector<LoopStatus> statuses_;
    std::vector<Staging> banks_;
    std::unique_ptr<Predictive> predictive_;
    Strategy strategy_ = Strategy::predictive;
    /// The strategy is plain PID, and not by the operator's choice.
    bool fell_back_ = false;
    std::size_t fallbacks_ = 0;
    /// The time that one lost reading lasts.
    Seconds grace_;
};

}  // namespace dewline

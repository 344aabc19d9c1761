#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "control/rig/loop_settings.hpp"

namespace dewline {

/// Which way the thing driven cannot follow just now.
enum class Blocked : std::uint8_t { no, upward, downward };

struct PidInput {
    double setpoint = 0;
    double measurement = 0;
    double feed_forward = 0;
    /// Multiplies the gain.
    double schedule = 1;
    /// Lowers the upper limit.
    double ceiling = std::numeric_limits<double>::infinity();
    Blocked blocked = Blocked::no;
};

/// The integral is kept in output units. It stops where the output meets a limit or cannot be
/// followed, so it does not wind up. Inputs must be finite.
class Pid {
public:
    explicit Pid(const PidSettings& settings) : settings_(settings), output_(settings.limits.low) {}

    double update(const PidInput& input, Seconds dt);

    /// Something else has set the output. The next update goes on from it without a bump.
    void track(double output);

    /// Forgets the past: the next update heads for `bias` plus feed-forward and proportional
    /// action, from `output` and within the rate limit.
    void restart(double output, double bias = 0);

    /// Something else has the output for now. The integral is kept, so the next update heads back
    /// for where it was.
    void pause(double output);

    /// Lets what tracking left in the integral die away over the integral time, and at least 10 s.
    void relax(Seconds dt);

    /// Without a bump.
    void set_gains(const PidGains& gains);

    [[nodiscard]] const PidGains& gains() const { return settings_.gains; }
    [[nodiscard]] double output() const { return output_; }
    /// The limit that the last update met.
    [[nodiscard]] Blocked limited() const { return limited_; }

private:
    PidSettings settings_;
    double output_;
    double integral_ = 0;
    double slope_ = 0;
    std::optional<double> last_measurement_;
    /// What the next update is to come to, whatever its error.
    std::optional<double> tracked_;
    Blocked limited_ = Blocked::no;
};

}  // namespace dewline

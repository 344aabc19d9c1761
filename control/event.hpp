#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "control/rig/control_spec.hpp"

namespace dewline {

/// Control goes by `t` alone. `utc`, in seconds since 1970, only labels records.
struct Moment {
    Seconds t{};
    double utc = 0;
};

enum class EventKind : std::uint8_t { run, command, trip, alarm, row, point, gap };

inline constexpr Names<EventKind, 7> event_kind_names{
    {"run", "command", "trip", "alarm", "row", "point", "gap"}};

struct Event {
    EventKind kind = EventKind::run;
    std::string source;
    std::string message;
    /// Of an alarm that has just been raised.
    std::optional<Severity> severity;
    /// Someone is to be told: the alarm is not shelved.
    bool notify = false;
    Moment when;
};

/// Stamps an event with the present scan's time and passes it on.
using Report = std::function<void(Event)>;

}  // namespace dewline

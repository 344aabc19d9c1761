#pragma once

#include <chrono>
#include <cstdint>

#include "reduction/numeric.hpp"
#include "reduction/text/names.hpp"

namespace dewline {

/// Rig time: monotonic on a real rig, virtual on a simulated one.
using Seconds = std::chrono::duration<double>;

/// The numbers are stored in databases, so new values go at the end.
enum class Status : std::uint8_t {
    good,
    manual,      ///< Typed in, or worked out from something that was.
    stale,       ///< The device did not answer, or a typed value has run out.
    open,        ///< A broken thermocouple or current loop.
    over_range,  ///< Beyond the converter or the sensor's scale.
    undefined,   ///< The inputs give no answer, as with quality at no flow.
};

inline constexpr Names<Status, 6> status_names{
    {"good", "manual", "stale", "open", "over_range", "undefined"}};

constexpr bool usable(Status status) {
    return status == Status::good || status == Status::manual;
}

struct Reading {
    /// SI. It is `unknown` unless the status is usable.
    double value = unknown;
    Status status = Status::stale;
    /// Since the value was last measured or typed.
    Seconds age{};
};

}  // namespace dewline

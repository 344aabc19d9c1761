#pragma once

#include <optional>
#include <vector>

#include "control/loop/pid.hpp"

namespace dewline {

/// A record of a process. Each input holds until the next time.
struct Response {
    static constexpr std::size_t most_rows = 2'000'000;

    std::vector<double> t;
    std::vector<double> input;
    std::vector<double> output;

    /// Leaves out a row with a value missing. Throws InputError if time does not advance.
    void add(double time, double in, double out);
};

/// First order with dead time.
struct ProcessModel {
    double gain = 0;
    Seconds time_constant{};
    Seconds dead_time{};
};

struct ProcessFit {
    ProcessModel model;
    /// The share of the output's variance that the model explains.
    double explained = 0;
    double residual_sd = 0;
    /// The mean time between rows.
    Seconds interval{};
    /// The record ended long before the output settled, so only gain / time constant is sure.
    bool unsettled = false;
    /// The model's output at each row.
    std::vector<double> output;
};

/// Least squares, for any course of the input, from rest at the output's mean before the input
/// first moves. `input_before` is for a record that begins with the step. A `dead_time` that is
/// given is not fitted. Throws InputError if the input never moves, or the output does not follow
/// it.
ProcessFit fit_process(const Response& response, std::optional<double> input_before = {},
                       std::optional<Seconds> dead_time = {});

/// The dead time, but no less than a twentieth of the time constant or five rows.
Seconds usual_closed_loop_time(const ProcessFit& fit);

/// PI gains by Skogestad's (2003) SIMC rule.
PidGains simc_gains(const ProcessModel& model, Seconds closed_loop_time);

}  // namespace dewline

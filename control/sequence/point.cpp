#include "control/sequence/point.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/signal/analysis.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {
namespace {

std::vector<Share> sorted_shares(const Analysis& analysis) {
    std::vector<Share> shares;
    for (std::size_t i = 0; i < analysis.sources().size(); ++i) {
        if (analysis.shares()[i].total() > 0)
            shares.push_back({analysis.sources()[i], analysis.shares()[i]});
    }
    std::ranges::stable_sort(shares, std::greater{},
                             [](const Share& share) { return share.uncertainty.total(); });
    return shares;
}

Point reduce_leaves(const Rig& rig, Analysis& analysis, std::span<const double> values,
                    std::span<const double> random) {
    analysis.set_leaves(values, random);
    analysis.linearise();
    std::size_t output = 0;
    const auto next = [&](SignalId id) {
        PointValue value{rig.signals[id].name, analysis.table()[id].value};
        const Uncertainty uncertainty = analysis.uncertainty(output++);
        if (!std::isnan(value.value)) value.uncertainty = uncertainty;
        return value;
    };
    Point point;
    std::vector<double> totals;
    for (const SignalId id : rig.results) {
        PointValue& result = point.results.emplace_back(next(id));
        if (!std::isnan(result.value)) result.shares = sorted_shares(analysis);
        totals.push_back(result.uncertainty.total());
    }
    for (const SignalId id : rig.reducer_inputs()) point.readings.push_back(next(id));
    point.flags = flag_names(rig.reducer->layout(), analysis.flags(totals));
    if (std::ranges::any_of(totals, [](double total) { return std::isnan(total); })) {
        point.flags.emplace_back("incomplete");
    }
    return point;
}

bool lost_a_sensor(const Rig& rig, const Analysis& analysis) {
    return std::ranges::any_of(analysis.steps(), [&](const Step& step) {
        if (step.kind != Step::Kind::derived) return false;
        const DerivedChannel& channel = rig.derived[step.index];
        const auto lost = [&](SignalId id) { return !usable(analysis.table()[id].status); };
        if (channel.kind == DerivedChannel::Kind::changeover) {
            const double value = analysis.table()[channel.signal].value;
            return (lost(step.needs[0]) && value < channel.band.high) ||
                   (lost(step.needs[1]) && value > channel.band.low);
        }
        return channel.kind == DerivedChannel::Kind::average &&
               std::ranges::any_of(step.needs, lost);
    });
}

/// The value of a leaf that a table has no column for, if the rig file settles it.
std::optional<double> without_column(const Rig& rig, SignalId id) {
    if (rig.signals[id].role == Role::constant) return rig.signals[id].value;
    const auto typed = std::ranges::find(rig.typed, id, &TypedChannel::signal);
    return typed != rig.typed.end() ? typed->initial : std::nullopt;
}

}  // namespace

PointValue Point::result(std::string_view name) const {
    const auto found = std::ranges::find(results, name, &PointValue::name);
    return found != results.end() ? *found : PointValue{};
}

std::vector<FlagInfo> all_flags(const Rig& rig) {
    std::vector<FlagInfo> flags = rig.reducer->layout().flags;
    flags.push_back({"incomplete", "A result or its uncertainty could not be worked out"});
    flags.push_back({"sensor_lost", "A redundant sensor stood in for one that failed"});
    flags.push_back({"not_steady", "Taken by hand while the rig was not steady"});
    flags.push_back({"calibration_expired", "A sensor's calibration had run out"});
    return flags;
}

Point reduce_capture(const Rig& rig, const Capture& capture) {
    Analysis analysis(rig);
    std::vector<double> values;
    std::vector<double> random;
    for (const SignalId id : analysis.leaves()) {
        const Role role = rig.signals[id].role;
        if (role == Role::constant || role == Role::typed) {
            values.push_back(role == Role::constant ? rig.signals[id].value
                                                    : capture.recording.last(id).value);
            random.push_back(0);
        } else {
            values.push_back(mean(capture.recording.series(id)));
            random.push_back(random_uncertainty(capture.recording.series(id)));
        }
    }
    Point point = reduce_leaves(rig, analysis, values, random);
    if (lost_a_sensor(rig, analysis)) point.flags.emplace_back("sensor_lost");
    if (!capture.steady) point.flags.emplace_back("not_steady");
    const auto overdue = [&](const MeasuredChannel& channel) {
        return channel.expired(capture.recording.end().utc) &&
               std::ranges::count(analysis.leaves(), channel.signal) > 0;
    };
    if (std::ranges::any_of(rig.measured, overdue)) point.flags.emplace_back("calibration_expired");
    return point;
}

std::vector<Point> reduce_table(const Rig& rig, const Table& table) {
    std::vector<bool> given(rig.signals.size());
    for (const DerivedChannel& channel : rig.derived) {
        given[channel.signal] = table.find(rig.signals[channel.signal].name).has_value();
    }
    Analysis analysis(rig, given);
    std::vector<std::vector<double>> columns;
    for (const SignalId id : analysis.leaves()) {
        const Signal& signal = rig.signals[id];
        const std::optional<std::size_t> column =
            signal.role == Role::constant ? std::nullopt : table.find(signal.name);
        columns.push_back(
            column ? table.quantities(*column, signal.unit)
                   : std::vector(table.rows(), without_column(rig, id).value_or(unknown)));
        for (std::size_t row = 0; column && row < table.rows(); ++row) {
            const double value = columns.back()[row];
            if (!std::isnan(value) && !signal.plausible.contains(value))
                throw InputError(table.origin(row),
                                 fmt::format("{} cannot be {}", signal.name,
                                             format_quantity(value, signal.unit)));
        }
    }

    std::vector<Point> points;
    std::vector<double> values(columns.size());
    const std::vector<double> no_scatter(columns.size());
    for (std::size_t row = 0; row < table.rows(); ++row) {
        for (std::size_t leaf = 0; leaf < columns.size(); ++leaf) values[leaf] = columns[leaf][row];
        points.push_back(reduce_leaves(rig, analysis, values, no_scatter));
        for (std::size_t i = 0; i < points.back().readings.size(); ++i) {
            const PointValue& reading = points.back().readings[i];
            if (!std::isnan(reading.value) || rig.reducer->layout().inputs[i].only_checks) continue;
            throw InputError(row == 0 ? table.heading_origin() : table.origin(row),
                             "missing input: there is no column " + in_quotes(reading.name));
        }
    }
    return points;
}

}  // namespace dewline

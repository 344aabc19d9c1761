#include "db/calibration/plateaus.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "daq/log/log.hpp"
#include "db/revision/recalculate.hpp"
#include "db/schema.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {
namespace {

/// A plateau that is looked for is two of these at least, after one more that is left out.
constexpr double bin_seconds = 60;
constexpr std::size_t most_scans = 1'000'000;

/// Gets the time, and the channels' values followed by the reference's.
using Visit = std::function<void(double, std::span<const double>)>;
using Source = std::function<void(Interval, const Visit&)>;

Source from_database(const Rig& rig, const CalibrationRequest& request,
                     const std::vector<std::string>& names) {
    auto bare = std::make_shared<Rig>(rig);
    for (MeasuredChannel& channel : bare->measured) {
        if (!request.terms.zero &&
            std::ranges::count(request.channels, rig.signals[channel.signal].name) > 0)
            channel.calibration.reset();
    }
    std::vector<SignalId> ids;
    ids.reserve(names.size());
    for (const std::string& name : names) ids.push_back(index_of(rig.signals, name, "channel"));
    if (rig.signals[ids.back()].unit.dimension != rig.signals[ids.front()].unit.dimension)
        throw InputError("the reference " + in_quotes(names.back()) +
                         " measures another kind of quantity");
    return [bare, ids, database = std::make_shared<Database>(request.source)](Interval times,
                                                                              const Visit& visit) {
        // A search goes through the latest run.
        if (times.low < 0)
            times = {database->runs().back().t_start, read_end_time(database->connection())};
        std::vector<double> values(ids.size());
        Recalculation(*database).scans(*bare, times, [&](Seconds t, const SignalTable& table) {
            for (std::size_t i = 0; i < ids.size(); ++i) values[i] = table[ids[i]].value;
            visit(t.count(), values);
        });
    };
}

Source from_log(const std::shared_ptr<Log>& log, const Signal& like,
                const std::vector<std::string>& names) {
    std::vector<std::pair<std::size_t, Unit>> columns;
    columns.reserve(names.size());
    for (const std::string& name : names)
        columns.emplace_back(log->require(name), log->unit_of(log->require(name), like.unit));
    return [log, columns, plausible = like.plausible](Interval times, const Visit& visit) {
        log->rewind();
        std::vector<double> values(columns.size());
        while (const Log::Row* row = log->next()) {
            for (std::size_t i = 0; i < columns.size(); ++i)
                values[i] = columns[i].second.to_si(row->values[columns[i].first]);
            std::ranges::replace_if(
                values, [&](double value) { return !plausible.contains(value); }, unknown);
            if (std::isnan(row->t) || times.contains(row->t)) visit(row->t, values);
        }
    };
}

/// The later half of each stretch over which the reference's bins stay within `steady`.
std::vector<CalibrationRequest::Stretch> search(const Source& source, double steady) {
    std::map<std::int64_t, std::pair<double, double>> bins;
    source({-1, 1e12}, [&](double t, std::span<const double> values) {
        auto& [sum, count] = bins[static_cast<std::int64_t>(t / bin_seconds)];
        sum += values.back();
        ++count;
    });
    std::vector<CalibrationRequest::Stretch> found;
    double last_level = unknown;
    const auto level = [](auto bin) { return bin->second.first / bin->second.second; };
    // From the end, so that each plateau is judged against its settled level.
    for (auto end = bins.rbegin(); end != bins.rend();) {
        auto start = end;
        while (std::next(start) != bins.rend() &&
               std::abs(level(std::next(start)) - level(end)) <= steady)
            ++start;
        if (end->first - start->first >= 2 && !(std::abs(level(end) - last_level) < 10 * steady)) {
            // The last bin may hold the start of the next move.
            const std::int64_t first = (start->first + end->first) / 2;
            found.insert(found.begin(), {{static_cast<double>(first) * bin_seconds,
                                          static_cast<double>(end->first) * bin_seconds}});
            last_level = level(end);
        }
        end = std::next(start);
    }
    return found;
}

Plateau measure(const std::vector<double>& series, const std::string& name, Interval times,
                double steady, const Unit& unit) {
    const std::string where = fmt::format("{}, from {:g} to {:g} s,", name, times.low, times.high);
    if (series.size() < 2 || std::isnan(mean(series))) throw InputError(where + " lacks readings");
    const std::span all(series);
    const auto first = all.first(all.size() / 2);
    const auto second = all.subspan(all.size() / 2);
    const double drift = mean(second) - mean(first);
    if (std::abs(drift) >
        steady + 2 * std::hypot(random_uncertainty(first), random_uncertainty(second))) {
        throw InputError(fmt::format("{} is not steady: its halves differ by {}", where,
                                     format_quantity(drift, unit.as_difference(), 2)));
    }
    return {mean(series), 0, random_uncertainty(series)};
}

std::vector<std::vector<Plateau>> one_for_each_row(const Source& source,
                                                   const CalibrationRequest& request) {
    if (request.reference.empty())
        throw InputError("a table of plateaus needs --reference, a column");
    std::vector<std::vector<Plateau>> plateaus(request.channels.size());
    source({}, [&](double /*t*/, std::span<const double> values) {
        for (std::size_t i = 0; i < plateaus.size(); ++i) {
            if (!std::isnan(values[i] + values.back()))
                plateaus[i].push_back({values[i], values.back()});
        }
    });
    return plateaus;
}

}  // namespace

std::vector<std::vector<Plateau>> find_plateaus(const Rig& rig, const CalibrationRequest& request) {
    const Signal& first = rig.signals[index_of(rig.signals, request.channels.at(0), "channel")];
    const Unit& unit = first.unit;
    std::vector<std::string> names = request.channels;
    if (!request.reference.empty()) names.push_back(request.reference);
    const auto log = is_database(request.source)
                         ? nullptr
                         : std::make_shared<Log>(request.source, request.options);
    const Source source = log ? from_log(log, first, names) : from_database(rig, request, names);
    std::vector<std::vector<Plateau>> plateaus(request.channels.size());

    if (log && std::isnan(log->next()->t)) return one_for_each_row(source, request);
    if (request.stretches.empty() && request.reference.empty())
        throw InputError("give the reference's channel, or each plateau with its value");
    const double steady =
        std::isnan(request.steady) ? request.terms.reference_uncertainty : request.steady;
    for (const auto& [times, value] :
         request.stretches.empty() ? search(source, steady) : request.stretches) {
        if (value.has_value() == !request.reference.empty())
            throw InputError("a plateau has either a value or a reference's channel");
        std::vector<std::vector<double>> series(names.size());
        source(times, [&](double /*t*/, std::span<const double> values) {
            if (series[0].size() == most_scans)
                throw InputError("a plateau can have a million scans at most");
            for (std::size_t i = 0; i < series.size(); ++i) series[i].push_back(values[i]);
        });
        const double reference =
            value ? *value : measure(series.back(), names.back(), times, steady, unit).reading;
        for (std::size_t i = 0; i < plateaus.size(); ++i)
            plateaus[i].emplace_back(measure(series[i], names[i], times, steady, unit)).reference =
                reference;
    }
    return plateaus;
}

}  // namespace dewline

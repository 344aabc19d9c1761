#include "control/rig_file/logged_rig.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/rig/needs.hpp"
#include "control/rig_file/calibration.hpp"
#include "control/rig_file/load.hpp"
#include "control/signal/analysis.hpp"
#include "daq/replay/replay_driver.hpp"
#include "daq/settings/setting.hpp"

namespace dewline {
namespace {

/// Returns the time from row to row: the median of the first thousand, with rows that share a time
/// stamp spread out.
double survey_times(Log& log, LoggedRig& result) {
    log.require_times();
    std::vector<double> steps;
    struct Mark {
        double t = 0;
        std::size_t row = 0;
    };
    Mark stamp;
    Mark stretch;
    double quickest = std::numeric_limits<double>::infinity();
    std::size_t quickest_line = 0;
    const auto pace = [&](Mark since, double t) {
        return (t - since.t) / static_cast<double>(result.rows - since.row);
    };
    for (; const Log::Row* row = log.next(); ++result.rows) {
        if (row->t < stamp.t)
            throw InputError(
                {log.file(), row->line},
                "the time goes back here, as at a change of clocks: split the file at this line");
        if (!(row->t > stamp.t)) continue;
        if (steps.size() < 1000) steps.push_back(pace(stamp, row->t));
        stamp = {row->t, result.rows};
        if (result.rows < stretch.row + 100) continue;
        if (pace(stretch, row->t) < quickest)
            std::tie(quickest, quickest_line) = std::pair(pace(stretch, row->t), row->line);
        stretch = stamp;
    }
    result.duration = Seconds{stamp.t};
    if (steps.empty()) throw InputError({log.file()}, "its rows are not at different times");
    result.start = log.start();
    std::ranges::copy(log.notes(), std::back_inserter(result.notes));
    std::ranges::sort(steps);
    // The steady window is counted in rows.
    if (quickest < steps[steps.size() / 2] / 1.5)
        throw InputError({log.file(), quickest_line},
                         "the rows before this come much faster than elsewhere: split the file "
                         "where its pace changes");
    return std::clamp(std::round(1e4 * steps[steps.size() / 2]) / 1e4, 1e-3, 1800.0);
}

struct Column {
    /// Such as "#3".
    std::string place;
    /// The channel's fault codes as this column would hold them, in SI.
    std::vector<double> codes;
};

/// For each channel that a log has.
using Columns = std::map<std::string, Column>;

const MeasuredChannel* measured_named(const Rig& rig, const std::string& name) {
    const auto found = std::ranges::find(rig.measured, name, [&](const MeasuredChannel& each) {
        return rig.signals[each.signal].name;
    });
    return found != rig.measured.end() ? &*found : nullptr;
}

std::span<const Signal> channels_of(const Rig& rig) {
    return std::span(rig.signals).first(rig.channels);
}

Columns find_columns(const Rig& rig, const Log& log, const LogMapping& mapping) {
    for (const auto& [channel, column] : mapping.columns)
        with_origin({"--map"}, channel,
                    [&] { return index_of(channels_of(rig), channel, "channel"); });
    Columns columns;
    for (const Signal& signal : channels_of(rig)) {
        const std::optional<std::size_t> column = mapping.columns.contains(signal.name)
                                                      ? log.require(mapping.columns.at(signal.name))
                                                      : log.find(signal.name);
        if (!column || signal.role == Role::result) continue;
        const Unit unit = log.unit_of(*column, signal.unit);
        Column& found = columns[signal.name] = {fmt::format("#{}", *column + 1)};
        if (const MeasuredChannel* channel = measured_named(rig, signal.name)) {
            for (const double code : channel->fault_signals)
                found.codes.push_back(unit.to_si(code));
        }
    }
    return columns;
}

/// Writes the rig file.
class Overlay {
public:
    Overlay(const Rig& rig, const Columns& columns)
        : rig_(&rig), file_(merged_settings(rig.files)), known_(rig.signals.size()) {
        std::vector<bool> given(rig.signals.size());
        for (SignalId id = 0; id < channels_of(rig).size(); ++id) {
            const Signal& signal = rig.signals[id];
            known_[id] = columns.contains(signal.name);
            given[id] = known_[id] && signal.role == Role::derived;
            if (known_[id] || signal.role == Role::measured)
                replace_channel(signal, known_[id] ? columns.at(signal.name) : Column{});
        }
        static_cast<void>(Analysis(rig, Analysis::Reach::whole_point,
                                   given));  // It refuses a column that would have no uncertainty.
        work_out_what_is_known();
    }

    [[nodiscard]] std::vector<std::string> missing_inputs() const {
        std::vector<std::string> names;
        for (const SignalId id : inputs_of_results(*rig_, known_)) {
            if (!known_[id]) names.push_back(rig_->signals[id].name);
        }
        return names;
    }

    /// Returns the steadiness criteria that have gone. Nothing was held at a target.
    std::vector<std::string> drop_checks() {
        std::vector<std::string> dropped;
        for (const CriterionSpec& criterion : rig_->steady.criteria) {
            const std::string& name = rig_->signals[criterion.signal].name;
            const bool only_target = criterion.target && !criterion.deviation && !criterion.drift;
            if (!known_[criterion.signal]) dropped.push_back(name);
            if (!known_[criterion.signal] || only_target) {
                leave_out("steady.signals." + criterion.name);
            } else if (criterion.target && criterion.offset) {
                leave_out("steady.signals." + criterion.name + ".within");
            }
        }
        for (const AlarmSpec& alarm : rig_->safety.alarms) {
            // A logger's values are coarse and slow, and would look frozen or stepped.
            const bool timed = alarm.condition.kind == ConditionSpec::Kind::frozen ||
                               alarm.condition.kind == ConditionSpec::Kind::step;
            if (timed || !all_known(alarm.condition.signals) ||
                (alarm.condition.when && !all_known(alarm.condition.when->uses)))
                without_.push_back((alarm.trips ? "interlocks." : "alarms.") + alarm.name);
        }
        if (!rig_->safety.hook.command.empty()) without_.emplace_back("hook");
        return dropped;
    }

    [[nodiscard]] std::string text(const std::string& start) const {
        std::vector<std::string> quoted;
        std::ranges::transform(without_, std::back_inserter(quoted), toml_string);
        std::string devices;
        for (const DeviceSpec& device : rig_->devices)
            devices += fmt::format("\n[devices.{}]\ndriver = \"replay\"\n", device.name);
        return fmt::format("without = [{}]\n{}{}{}", join(quoted, ", "), start, devices, text_);
    }

private:
    void leave_out(const std::string& path) {
        const auto covers = [&](const std::string& other) {
            return path == other || path.starts_with(other + ".");
        };
        if (std::ranges::none_of(without_, covers)) without_.push_back(path);
    }

    /// A log holds values, where a device gave its own numbers, and a typed channel's bounds hold
    /// for it.
    [[nodiscard]] std::string limits_of(const Signal& signal, std::vector<double> codes) const {
        const auto id = static_cast<SignalId>(&signal - rig_->signals.data());
        if (const MeasuredChannel* channel = measured_named(*rig_, signal.name)) {
            const Sensor& sensor =
                *rig_->wiring.inputs[static_cast<std::size_t>(channel - rig_->measured.data())]
                     .sensor;
            codes.insert(codes.end(), channel->fault_values.begin(), channel->fault_values.end());
            for (const double code : channel->fault_signals)
                codes.push_back(sensor.convert(code, channel->fixed_reference).value);
        }
        std::erase_if(codes, [](double code) { return !std::isfinite(code); });
        std::ranges::sort(codes);
        codes.erase(std::ranges::unique(codes).begin(), codes.end());
        std::vector<std::string> quantities;
        quantities.reserve(codes.size());
        for (const double code : codes)
            quantities.push_back(toml_string(
                fmt::format("{:.12g} {}", signal.unit.from_si(code), signal.unit.symbol)));
        const auto typed = std::ranges::find(rig_->typed, id, &TypedChannel::signal);
        const Interval range = typed != rig_->typed.end() ? typed->range : signal.plausible;
        // A value on a bound stays within it through single precision.
        return fmt::format("plausible = [{:.9e}, {:.9e}]\nfault_codes = [{}]\n",
                           range.low - 2e-7 * std::abs(range.low),
                           range.high + 2e-7 * std::abs(range.high), join(quantities, ", "));
    }

    void replace_channel(const Signal& signal, const Column& column) {
        const MeasuredChannel* measured = measured_named(*rig_, signal.name);
        const bool stated = measured != nullptr;
        const Tolerance limit =
            stated ? measured->stated_uncertainty : signal.uncertainty.value_or(Tolerance{});
        // A station has no entry of its own, unless the file gave it one.
        if (const Setting* channels = file_.find("channels");
            channels->find(signal.name) != nullptr)
            leave_out("channels." + signal.name);
        text_ += fmt::format(
            "\n[channels.{}]\ndevice = \"replayed_log\"\ncolumn = \"{}\"\nlabel = {}\nunit = "
            "{}\ndifference = {}\n"
            "uncertainty = \"{} + {} of reading\"\nerrs_with = {}\n",
            signal.name, column.place, toml_string(signal.label), toml_string(signal.unit.symbol),
            signal.unit.difference, limit.absolute, limit.relative,
            toml_string(stated ? measured->stated_source : signal.source));
        text_ += limits_of(signal, column.codes);
    }

    [[nodiscard]] bool all_known(const std::vector<SignalId>& ids) const {
        return std::ranges::all_of(ids, [&](SignalId id) { return known_[id]; });
    }

    void work_out_what_is_known() {
        std::fill(known_.begin() + static_cast<std::ptrdiff_t>(rig_->recorded), known_.end(), true);
        for (const TypedChannel& channel : rig_->typed) {
            if (channel.initial) known_[channel.signal] = true;
        }
        for (const Step& step : rig_->steps) {
            if (step.kind == Step::Kind::measured) continue;
            const bool any_will_do =
                step.kind == Step::Kind::derived &&
                rig_->derived[step.index].kind != DerivedChannel::Kind::formula;
            const bool known =
                any_will_do
                    ? std::ranges::any_of(step.needs, [&](SignalId id) { return known_[id]; })
                    : all_known(step.needs);
            for (const SignalId id : step.gives) known_[id] = known_[id] || known;
        }
    }

    const Rig* rig_;
    Setting file_;
    std::vector<bool> known_;
    std::vector<std::string> without_;
    std::string text_;
};

Rig laid_over(const Rig& rig, const std::string& text) {
    std::vector<SourceFile> files = rig.files;
    const std::filesystem::path own = std::filesystem::path(files.front().path).lexically_normal();
    std::erase_if(files, [&](const SourceFile& file) {
        return file.path == calibrations_path(rig.files.front().path).string();
    });
    files.front().path = own;
    files.insert(files.begin(), {own.string() + " (replayed)",
                                 fmt::format("format = {}\ninclude = {}\n{}", rig_format,
                                             toml_string(own.filename()), text)});
    return load_rig(files);
}

std::string timing_keys(double period, double window, double recording) {
    return fmt::format(
        "scan_rate = {:.12e}\nsafety.guard_timeout = {:.6e}\nsteady.window = {:.9e}\n"
        "steady.recording = {:.9e}\nsteady.timeout = \"100 h\"\n",
        1 / period, 4 * period + 3, window, recording);
}

std::string device_table(const std::filesystem::path& path, const TableOptions& options) {
    std::string text = fmt::format(
        "\n[devices.replayed_log]\ndriver = \"replay\"\npath = {}\nencoding = {}\nsheet = {}\n",
        toml_string(std::filesystem::absolute(path)), toml_string(options.encoding),
        toml_string(options.sheet));
    if (options.decimal)
        text += fmt::format("decimal = \"{}\"\n", decimal_mark_names[*options.decimal]);
    if (options.dates) text += fmt::format("dates = \"{}\"\n", date_order_names[*options.dates]);
    if (!options.time.empty()) text += fmt::format("time = {}\n", toml_string(options.time));
    if (options.interval) text += fmt::format("interval = \"{} s\"\n", *options.interval);
    if (!options.missing.empty())
        text += fmt::format("missing = [{:.17e}]\n", fmt::join(options.missing, ", "));
    if (!options.usual_codes) text += "usual_codes = false\n";
    for (const auto& [column, unit] : options.units)
        text += fmt::format("units.{} = {}\n", toml_string(column), toml_string(unit));
    return text;
}

}  // namespace

LoggedRig rig_for_log(const Rig& rig, const std::filesystem::path& path,
                      const TableOptions& options, const LogMapping& mapping) {
    Log log(path, options);
    if (rig.steady.criteria.empty())
        throw InputError({rig.files.front().path},
                         "to find points in a log, it needs [steady], with signals to watch");
    const Columns columns = find_columns(rig, log, mapping);
    Overlay overlay(rig, columns);
    if (const std::vector<std::string> missing = overlay.missing_inputs(); !missing.empty()) {
        throw InputError({log.file(), log.layout().heading_line},
                         fmt::format("no column gives {}: say which do with --map {}=COLUMN",
                                     join(missing, ", "), missing.front()));
    }
    if (columns.empty())
        throw InputError(
            {log.file(), log.layout().heading_line},
            "no column is named as a channel is: say which is which with --map CHANNEL=COLUMN");
    LoggedRig result;
    const double period = survey_times(log, result);
    if (const std::vector<std::string> dropped = overlay.drop_checks(); !dropped.empty())
        result.notes.push_back("the log lacks the channels to judge steadiness by " +
                               join(dropped, ", "));

    std::vector<bool> given(rig.signals.size());
    for (SignalId id = 0; id < rig.channels; ++id)
        given[id] = columns.contains(rig.signals[id].name);
    result.assumed = assumed_inputs(rig, given);
    std::ranges::copy(result.assumed, std::back_inserter(result.notes));
    const double window = std::max(mapping.window.value_or(rig.steady.window).count(), 4 * period);
    const double recording =
        std::max(mapping.recording.value_or(rig.steady.recording).count(), 3 * period);
    if (std::ranges::any_of(rig.measured, [](const MeasuredChannel& channel) {
            return channel.calibration.has_value();
        }))
        result.notes.emplace_back(
            "the log's values are taken as they are, without the rig's calibrations");
    result.rig = laid_over(
        rig, overlay.text(timing_keys(period, window, recording) + device_table(path, options)));
    if (result.rig.steady.criteria.empty())
        throw InputError({log.file()},
                         "it has none of the signals by which the rig file judges steadiness");
    return result;
}

Rig with_same_log(const Rig& rig, const Rig& logged) {
    if (rig.replayed()) return rig;
    Columns columns;
    for (const InputWiring& input : logged.wiring.inputs) {
        if (!LogPort(input.port).column.empty())
            columns[input.port.name] = {LogPort(input.port).column,
                                        measured_named(logged, input.port.name)->fault_values};
    }
    Overlay overlay(rig, columns);
    overlay.drop_checks();
    const ReplaySettings& log =
        logged.devices[logged.wiring.inputs.at(0).device].as<ReplaySetup>()->settings;
    return laid_over(rig,
                     overlay.text(timing_keys(logged.period.count(), logged.steady.window.count(),
                                              logged.steady.recording.count()) +
                                  device_table(log.path, log.options)));
}

}  // namespace dewline

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/log/log.hpp"
#include "db/schema.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/tuning.hpp"

namespace dewline::cli {
namespace {

struct TuneFlags : JsonFlag, TableFlags {
    std::string table;
    std::string input;
    std::string output;
    std::string input_before;
    std::string dead_time;
    std::string closed_loop;
    std::string from;
    std::string to;
};

struct Record {
    Response response;
    std::string input_unit;
    std::string output_unit;
};

/// In the units of the rig file, as a log of that rig would have them.
Record read_stored(const TuneFlags& options) {
    const Database database(options.table);
    const std::vector<StoredSignal> signals = database.signals();
    const auto unit = [&](const char* option, const std::string& name) {
        return with_origin({options.table}, option,
                           [&] { return signals[index_of(signals, name, "channel")].unit; });
    };
    const std::array units{unit("--input", options.input), unit("--output", options.output)};
    Record record{{}, units[0].symbol, units[1].symbol};
    read_scans(database, {options.input, options.output}, rig_times(options.from, options.to),
               [&](double t, std::span<const Reading> readings) {
                   const auto value = [&](std::size_t i) {
                       return usable(readings[i].status) ? units.at(i).from_si(readings[i].value)
                                                         : unknown;
                   };
                   with_origin({options.table}, "test",
                               [&] { record.response.add(t, value(0), value(1)); });
               });
    return record;
}

Record read_record(const TuneFlags& options) {
    if (is_database(options.table)) return read_stored(options);
    const Interval times = rig_times(options.from, options.to);
    Log log(options.table, table_options(options));
    log.require_times();
    const std::size_t input = log.require(options.input);
    const std::size_t output = log.require(options.output);
    const auto unit = [&](std::size_t channel) {
        const LogColumn& column = log.channels()[channel];
        return printable(column.unit.empty() ? "unit of " + column.heading : column.unit);
    };
    Record record{{}, unit(input), unit(output)};
    while (const Log::Row* row = log.next()) {
        if (!times.contains(row->t)) continue;
        with_origin({log.file(), row->line}, "test",
                    [&] { record.response.add(row->t, row->values[input], row->values[output]); });
    }
    for (const std::string& note : log.notes()) notice("Note: " + note);
    return record;
}

std::optional<Seconds> time_option(const std::string& option, const std::string& text) {
    if (text.empty()) return std::nullopt;
    const Seconds time{option_value(option, text, parse_unit("s"))};
    if (time < Seconds{}) throw InputError(option + " cannot be negative");
    return time;
}

int run_tune(const TuneFlags& options) {
    const std::optional<double> before = parse_number(options.input_before);
    if (!before && !options.input_before.empty())
        throw InputError("--input-before takes a bare number, in the file's own unit");
    const std::optional<Seconds> dead_time = time_option("--dead-time", options.dead_time);
    const std::optional<Seconds> asked = time_option("--closed-loop", options.closed_loop);
    if (asked == Seconds{}) throw InputError("--closed-loop must be more than zero");

    const Record record = read_record(options);
    const ProcessFit fit = with_origin(
        {options.table}, "test", [&] { return fit_process(record.response, before, dead_time); });
    const Seconds closed_loop = asked.value_or(usual_closed_loop_time(fit));
    if (options.json) {
        print_json(tuning_json(fit, closed_loop));
        return 0;
    }
    const PidGains gains = simc_gains(fit.model, closed_loop);
    fmt::print("The process: gain {:.4g} {} per {}, time constant {:.4g} s, dead time {:.3g} s.\n",
               fit.model.gain, record.output_unit, record.input_unit,
               fit.model.time_constant.count(), fit.model.dead_time.count());
    fmt::print("It explains {:.1f} % of the variance, and leaves {:.2g} {}.\n", 100 * fit.explained,
               fit.residual_sd, record.output_unit);
    if (fit.unsettled)
        fmt::print(
            "The test ended long before it settled, so only their ratio is sure, not the gain or "
            "the time constant.\n");
    fmt::print(
        "SIMC, for a closed-loop time of {:.3g} s: gain {:.4g} {} per {}, integral time {:.4g} "
        "s.\n",
        closed_loop.count(), gains.gain, record.input_unit, record.output_unit,
        gains.integral_time.count());
    return 0;
}

void declare_tune(Command& command) {
    TuneFlags& options = command.runs(run_tune);
    take_json(command, options);
    command.option("FILE", options.table, "A log or a database").required();
    command.option("--from", options.from, "The time at which the test starts");
    command.option("--to", options.to, "And at which it ends");
    command.option("--input", options.input, "The column or signal that was stepped").required();
    command.option("--output", options.output, "The one that answered").required();
    command.option("--input-before", options.input_before, "If the log begins with the step");
    command.option("--dead-time", options.dead_time, "Hold it at this, and fit the rest");
    command.option("--closed-loop", options.closed_loop,
                   "How fast the loop is to be (default: the dead time)");
    take_log_flags(command, options);
}

}  // namespace

CommandSpec tune_command() {
    return {"tune", "Fit a step test, and give gains for it", declare_tune};
}

}  // namespace dewline::cli

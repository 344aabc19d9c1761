#include "ui/cli/service.hpp"

#include <charconv>
#include <limits>

#include <fmt/core.h>

#include "control/rig/devices.hpp"
#include "control/rig_file/load.hpp"
#include "control/runtime/hook.hpp"
#include "control/runtime/make_safe.hpp"
#include "control/runtime/notice.hpp"
#include "control/runtime/stay_awake.hpp"
#include "control/runtime/watchdog.hpp"
#include "control/sequence/forecast.hpp"
#include "control/sequence/order.hpp"
#include "daq/file/write_file.hpp"
#include "db/query/points.hpp"
#include "db/revision/rig_changes.hpp"
#include "db/study/measurements.hpp"
#include "ui/cli/model_keeper.hpp"
#include "ui/cli/print.hpp"
#include "ui/cli/progress.hpp"
#include "ui/cli/retake.hpp"
#include "ui/server/api.hpp"

namespace dewline::cli {
namespace {

constexpr Seconds patience_with_disk{10};

TimedFault parse_fault(const std::string& text) {
    const std::size_t at = text.find('@');
    if (at == std::string::npos)
        throw InputError("--fault takes NAME@SECONDS, such as pump-stop@600");
    const Seconds when{option_value("--fault", text.substr(at + 1), parse_unit("s"))};
    if (when < Seconds{}) throw InputError("--fault: the time cannot be negative");
    return {text.substr(0, at), when};
}

ScanSettings scan_settings(const RunFlags& options, const Rig& rig) {
    ScanSettings settings{.automatic = options.automatic,
                          .commission = options.commission,
                          .isothermal = options.isothermal};
    if (!options.duration.empty())
        settings.duration = Seconds{option_value("--for", options.duration, parse_unit("s"))};
    if (!rig.simulated() && !((rig.replayed() ? "" : options.speed) + options.seed + options.truth +
                              join(options.faults, ""))
                                 .empty()) {
        throw InputError(
            "--speed, --seed, --truth and --fault are for a simulated rig, and this one is real");
    }
    if (!options.speed.empty()) {
        settings.speed = options.speed == "max" ? std::numeric_limits<double>::infinity()
                                                : parse_number(options.speed).value_or(0);
        if (settings.speed < SpeedChange::slowest)
            throw InputError("--speed takes max, or a number from 0.1 up");
    }
    const std::string_view seed = options.seed;
    const auto [end, error] = std::from_chars(seed.begin(), seed.end(), settings.seed);
    if (!seed.empty() && (error != std::errc{} || end != seed.end()))
        throw InputError("--seed takes a whole number from 0 up");
    for (const std::string& fault : options.faults) {
        settings.faults.push_back(parse_fault(fault));
        index_of(make_simulator(rig, 0)->faults(), settings.faults.back().name, "fault");
    }
    return settings;
}

void refuse_overwriting(const RunFlags& options) {
    namespace fs = std::filesystem;
    if (options.truth.empty()) return;
    for (const std::string& other : {options.database, options.rig, options.matrix}) {
        if (!other.empty() && fs::weakly_canonical(fs::absolute(other)) ==
                                  fs::weakly_canonical(fs::absolute(options.truth))) {
            throw InputError("--truth would overwrite " + other);
        }
    }
    if (!fs::is_directory(fs::absolute(options.truth).parent_path()))
        throw InputError({options.truth}, "there is no such folder");
}

void write_truth(const std::string& path, const std::vector<StoredPoint>& points) {
    if (!points.empty() && points.front().truth.empty())
        notice("Note: only the built-in plants give their true results to --truth");
    Json list = Json::array();
    for (const StoredPoint& point : points) {
        list.push_back({{"point", point.id}});
        for (const auto& [name, value] : point.truth) list.back()[name] = value;
    }
    write_file(path, to_text(list, 2) + "\n");
}

/// It keeps only the numbers that it shows, since a long run's budgets take many megabytes.
void print_summary(const RunFlags& options, const Rig& rig, const Database& database) {
    std::vector<StoredPoint> points;
    read_points(database, {}, [&](const StoredPoint& whole) {
        if (whole.rejected) return;
        points.push_back({.id = whole.id, .row = whole.row, .point = {.flags = whole.point.flags}});
        for (const SignalId id : rig.display.table) {
            const PointValue value = whole.point.result(rig.signals[id].name);
            points.back().point.results.push_back({value.name, value.value, value.uncertainty});
        }
    });
    if (!points.empty()) print_points(rig, points, units_of(options, UnitSystem::lab));
}

void before_resuming(const RunFlags& options, const Rig& rig) {
    // The check of a large database takes long, and the last run may have left a heater on.
    make_outputs_safe(rig, Seconds{});
    try {
        // For its warnings, which no longer show once the database has a new log.
        static_cast<void>(Database(options.database));
    } catch (const InputError&) {
        return;  // It is empty, or the recorder will say what is wrong.
    }
}

LoggedRig source_of(const RunFlags& options) {
    if (options.commission) return {load_for_commissioning(options.rig)};
    return options.table.empty() ? LoggedRig{load_rig(options.rig)} : logged_rig(options);
}

std::string kind_of(const Rig& rig) {
    if (rig.replayed()) return " (REPLAYED from a log)";
    return rig.simulated() ? " (SIMULATED)" : "";
}

/// One start of the service, from its threads' creation to the summary.
class Run {
public:
    Run(const RunFlags& options, const Rig& rig, const ScanSettings& settings)
        : options_(&options),
          rig_(&rig),
          progress_(rig, units_of(options, UnitSystem::lab)),
          models_(rig),
          recorder_(
              rig,
              {options.database, rig.simulated() ? std::optional(settings.seed) : std::nullopt},
              [this](const StoredPoint& point) { points_.offer(point); },
              [this](Event finding) { findings_.offer(std::move(finding)); }),
          scanner_(rig, settings, recorder_,
                   [this](const Event& event) {
                       hook_.offer(event);
                       events_.offer(event);
                   }),
          hook_(rig, [this](const std::string& cause) { report_hook_failure(cause); }) {}

    void load(Matrix matrix) {
        const auto plan =
            std::make_shared<Plan>(Database(options_->database).resume(*rig_, std::move(matrix)));
        plan_repeats(*options_, *plan);
        if (!options_->keep_order) shorten_moves(*rig_, *plan);
        for (const std::string& doubt : forecast(*rig_, *plan)) progress_.say(doubt);
        if (!std::ranges::is_sorted(plan->order))
            progress_.say(
                "The rows are taken in an order that shortens the moves. --keep-order takes them "
                "as they stand");
        for (std::size_t row = 0; row < plan->rows.size(); ++row) {
            if (plan->rows[row].state != RowState::unreachable) continue;
            progress_.say(fmt::format("{}:{}: row {} is unreachable, and will be left out: {}",
                                      options_->matrix, plan->matrix->rows[row].origin.line,
                                      row + 1, plan->rows[row].reason));
        }
        if (const std::size_t done = plan->count(RowState::recorded); done > 0) {
            progress_.say(fmt::format("Resuming: {} of {} rows are recorded already", done,
                                      plan->rows.size()));
        }
        scanner_.submit(command::Load{plan}, "command line");
    }

    /// Returns when the scans have ended and all is stored.
    void serve(std::unique_ptr<HttpServer> server) {
        if (const auto change = change_since_last_point(Database(recorder_.path()), *rig_))
            scanner_.submit(Event{EventKind::run, "warning", *change}, "");
        // The link outlives an upgrade that replaces the file, so a new guard is the same program.
        Watchdog watchdog(*rig_, scanner_, fmt::format("/proc/{}/exe", getpid()));
        recorder_.begin();
        std::optional<Api> api;
        if (server)
            api.emplace(Backend{rig_, options_->database, &scanner_, &recorder_,
                                [this] { scanner_.request_stop(); }},
                        std::move(server));
        const SafeReport& outputs = scanner_.safe_report();
        progress_.say(fmt::format("{}{}{}. {}", rig_->name, kind_of(*rig_),
                                  outputs.worst == Follow::confirmed ? ", with the outputs safe"
                                                                     : ". " + outputs.describe(),
                                  api ? "Listening on " + api->url() : "Not listening"));
        const StayAwake awake(
            "A rig's heaters may be on",
            [this] {
                return !rig_->on_virtual_time() && scanner_.snapshot().state != RigState::safe;
            },
            [this](const std::string& cause) {
                scanner_.submit(Event{EventKind::run, "suspend",
                                      "system suspend cannot be held off (" + cause +
                                          "), so switch it off in the computer's settings"},
                                "");
            });
        scanner_.start();
        while (!scanner_.ended()) {
            show_news();
            const Snapshot now = scanner_.snapshot();
            keep_model(now);
            progress_.draw_bar(now, recorder_.stored());
            if (options_->automatic) progress_.tell_state(now);
            std::this_thread::sleep_for(std::chrono::milliseconds(terminal_refresh_ms));
        }
        watchdog.finish();
        hook_.finish();
        keep_model(scanner_.snapshot());
        unsaved_ = recorder_.finish(scanner_.snapshot(), patience_with_disk);
        show_news();
        progress_.erase_bar();
    }

    int conclude() {
        const Snapshot last = scanner_.snapshot();
        bool failed = last.state == RigState::tripped || !scanner_.safe_report().good();
        tell_what_went_wrong(last);
        if (!recorder_.trouble().empty()) {
            notice(fmt::format("dewline: the end of the run could not be stored: {}",
                               recorder_.trouble()));
            if (!unsaved_.empty())
                notice("These points are NOT in the database:\n" + to_text(points_json(unsaved_)));
            return 1;
        }
        if (options_->commission)
            return std::max(models_.conclude(static_cast<double>(last.scan) * rig_->period.count(),
                                             options_->json),
                            failed ? 1 : 0);
        if (options_->json || !options_->truth.empty()) {
            const std::vector<StoredPoint> whole = exported_points(Database(recorder_.path()), {});
            if (!options_->truth.empty()) write_truth(options_->truth, whole);
            if (options_->json) print_json(points_json(whole));
        }
        if (!options_->automatic) return failed ? 1 : 0;

        if (!options_->json) print_summary(*options_, *rig_, Database(recorder_.path()));
        static_cast<void>(std::fflush(stdout));
        const Plan plan = last.sequence.plan ? *last.sequence.plan : Plan{};
        for (std::size_t row = 0; row < plan.rows.size(); ++row) {
            const RowStatus& status = plan.rows[row];
            if (!status.reason.empty() && status.state != RowState::recorded)
                progress_.say(fmt::format("Row {}, {}: {}", row + 1, row_state_names[status.state],
                                          status.reason));
        }
        const std::size_t recorded = plan.count(RowState::recorded);
        notice(fmt::format("{} of {} rows recorded{} in {}, after {} of rig time", recorded,
                           plan.rows.size(), rig_->simulated() ? " on the simulated rig" : "",
                           where_stored(), format_duration(last.when.t.count())));
        failed = tell_of_doubts(plan) || failed || recorded < plan.rows.size();
        return failed ? 1 : 0;
    }

private:
    static constexpr int terminal_refresh_ms = 50;

    /// As the user named it, unless it has had to move.
    [[nodiscard]] std::string where_stored() const {
        std::error_code absent;
        const std::filesystem::path now = recorder_.path();
        return std::filesystem::equivalent(now, options_->database, absent) ? options_->database
                                                                            : now.string();
    }

    /// True if some row has only points that are in doubt.
    bool tell_of_doubts(const Plan& plan) const {
        if (!plan.matrix) return false;
        const Plan stored = Database(recorder_.path()).resume(*rig_, *plan.matrix);
        std::vector<std::string> rows;
        for (std::size_t row = 0; row < stored.rows.size(); ++row) {
            if (stored.rows[row].state == RowState::recorded && !stored.rows[row].reason.empty())
                rows.push_back(std::to_string(row + 1));
        }
        if (!rows.empty())
            notice(fmt::format(
                "{} of them {} flagged as doubtful: {}. dewline summary says why, and --retake "
                "flagged takes {} again",
                rows.size(), rows.size() == 1 ? "is" : "are", join(rows, ", "),
                rows.size() == 1 ? "it" : "them"));
        return !rows.empty();
    }

    void tell_what_went_wrong(const Snapshot& last) {
        if (!scanner_.failure().empty()) notice("dewline: the scan failed: " + scanner_.failure());
        if (const SafeReport& outputs = scanner_.safe_report(); outputs.worst != Follow::confirmed)
            notice("dewline: " + outputs.describe() +
                   (outputs.good() ? "" : ". The guard is trying to reach them."));
        if (last.first_out) notice("The rig tripped. " + printable(*last.first_out_message));
        while (const std::optional<std::string> rescue = recorder_.take_rescue())
            notice("Warning: " + *rescue);
    }

    void keep_model(const Snapshot& now) {
        const std::optional<std::string> trouble = models_.keep(now.commission);
        if (trouble &&
            (scanner_.ended() || !scanner_.submit(Event{EventKind::run, "warning", *trouble}, "")))
            notice(*trouble);
    }

    void show_news() {
        for (; events_.oldest() != nullptr; events_.pop()) progress_.show(*events_.oldest());
        for (; findings_.oldest() != nullptr; findings_.pop()) progress_.show(*findings_.oldest());
        for (; points_.oldest() != nullptr; points_.pop()) progress_.show(*points_.oldest());
    }

    void report_hook_failure(const std::string& cause) {
        if (scanner_.ended() || !scanner_.submit(Event{EventKind::alarm, "hook", cause}, ""))
            notice("hook: " + cause);
    }

    const RunFlags* options_;
    const Rig* rig_;
    Progress progress_;
    ModelKeeper models_;
    /// For the terminal, which may block. What does not fit is still in the database.
    Ring<Event> events_{1024, {}};
    Ring<Event> findings_{256, {}};
    Ring<StoredPoint> points_{256, {}};
    Recorder recorder_;
    Scanner scanner_;
    HookRunner hook_;
    std::vector<StoredPoint> unsaved_;
};

}  // namespace

int run_service(const RunFlags& options) {
    const LoggedRig source = source_of(options);
    const Rig& rig = source.rig;
    if (!rig.lacks_for_running.empty())
        throw InputError({options.rig}, "to run, it needs " + join(rig.lacks_for_running, " and ") +
                                            ". As it is, it serves dewline reduce");
    ScanSettings settings = scan_settings(options, rig);
    if (!settings.duration && !options.table.empty()) settings.duration = source.duration;
    std::optional<Matrix> matrix;
    if (!options.matrix.empty()) matrix = read_matrix(rig, options.matrix, table_options(options));
    refuse_overwriting(options);
    make_simulator(rig, 0);  // Before a database is made.
    std::unique_ptr<HttpServer> server;
    try {
        server = listen(options);
    } catch (const std::runtime_error& error) {
        if (!options.automatic || !options.listen.empty()) throw;
        notice(error.what());  // An automatic run needs no network.
    }
    if (std::filesystem::exists(options.database)) before_resuming(options, rig);
    take_over_signals();
    Run service(options, rig, settings);
    if (matrix) service.load(std::move(*matrix));
    service.serve(std::move(server));
    return service.conclude();
}

void make_safe_on_failure(Command& command) {
    // A start may follow a crash, so one that fails, for whatever reason, still tries this.
    command.after_failure([command] {
        const std::vector<std::string> rig = command.typed("RIG");
        return rig.empty() || !command.typed("--replay").empty() ||
                       !command.typed("--from-run").empty()
                   ? ""
                   : make_safe_after_failure(rig.front()).message;
    });
}

}  // namespace dewline::cli

#include "ui/cli/command_line.hpp"

#include <cstdio>
#include <functional>

#include <CLI/CLI.hpp>

#include "control/runtime/guard.hpp"
#include "control/runtime/make_safe.hpp"
#include "control/runtime/notice.hpp"
#include "db/query/database.hpp"
#include "reduction/text/error.hpp"
#include "ui/cli/commands.hpp"

namespace dewline {
namespace {

class CommandLine {
public:
    CommandLine() {
        app_.set_version_flag("--version", "dewline " DEWLINE_VERSION);
        app_.require_subcommand(0, 1);
        app_.footer(
            "Quantities take a unit (7.04mm, 95F, 205psia, 60%). A bare number is SI.\n"
            "Exit status: 0 done, 1 failed or incomplete, 2 bad usage or input.");
        add_service_commands();
        add_database_commands();
        add_calculations();
        add_lab_commands();
        add_calibration();
        add_fluid_commands();
        add_correlation_commands();
        add_march();
    }

    int run(int argc, char** argv) {
        try {
            app_.parse(argc, argv);
        } catch (const CLI::ParseError& error) {
            if (error.get_exit_code() != 0) make_safe();
            return app_.exit(error) == 0 ? 0 : 2;
        }
        if (!chosen_) notice(app_.help());
        try {
            return chosen_ ? chosen_(options_) : 2;
        } catch (const std::exception&) {
            make_safe();
            throw;
        }
    }

    /// What became of the outputs after a failure. It is said last.
    [[nodiscard]] const std::string& aftermath() const { return aftermath_; }

private:
    using Action = std::function<int(const cli::Options&)>;

    /// A start may follow a crash, so one that fails, for whatever reason, still tries this.
    void make_safe() {
        for (const CLI::App* command : app_.get_subcommands()) {
            const bool real_run = command->get_name() == "run" && command->count("--replay") == 0;
            if ((real_run || command->get_name() == "safe") && command->count("RIG") > 0)
                aftermath_ =
                    make_safe_after_failure(command->get_option("RIG")->results().front()).message;
        }
    }

    CLI::App& add(const std::string& name, const std::string& summary, const Action& action) {
        return *app_.add_subcommand(name, summary)->callback([this, action] { chosen_ = action; });
    }

    /// A command that prints a result.
    CLI::App& add_query(const std::string& name, const std::string& summary, const Action& action) {
        CLI::App& command = add(name, summary, action);
        command.add_flag("--json", options_.json, "Print JSON, in plain SI");
        return command;
    }

    void take_rig(CLI::App& command) {
        command.add_option("RIG", options_.rig, "The rig file")->required();
    }
    void take_database(CLI::App& command) {
        command.add_option("DB", options_.database, "The database")->required();
    }
    void take_units(CLI::App& command) {
        command.add_option("--units", options_.units,
                           "si (K, Pa, fractions), lab (as in the rig file) or us");
    }
    void take_listen(CLI::App& command) {
        command.add_option("--listen", options_.listen,
                           "ADDR:PORT (default 127.0.0.1:8750, or a free port)");
        const std::string group = "For other machines";
        CLI::Option* certificate =
            command.add_option("--tls-cert", options_.certificate, "A PEM file")->group(group);
        certificate->needs(command.add_option("--tls-key", options_.key, "Its key")
                               ->group(group)
                               ->needs(certificate));
        command
            .add_option("--token-file", options_.token_file, "Keeps the token from start to start")
            ->group(group);
        command.add_option("--allow-host", options_.hosts, "Another name of this machine")
            ->allow_extra_args(false)
            ->group(group);
    }

    void take_table_options(CLI::App& command) {
        const std::string group = "Where a table does not show it";
        command.add_option("--unit", options_.column_units, "COLUMN=UNIT; may be repeated")
            ->allow_extra_args(false)
            ->group(group);
        command.add_option("--decimal", options_.decimal, "point or comma")->group(group);
        command.add_option("--dates", options_.dates, "dmy or mdy")->group(group);
        command.add_option("--encoding", options_.encoding, "Such as CP1250")->group(group);
        command.add_option("--sheet", options_.sheet, "Of a workbook")->group(group);
    }

    void take_order(CLI::App& command) {
        command.add_flag("--keep-order", options_.keep_order,
                         "Take a matrix's rows in the file's order");
    }

    void take_mapping(CLI::App& command) {
        command
            .add_option("--map", options_.maps,
                        "CHANNEL=COLUMN, for a log's column of another name; may be repeated")
            ->allow_extra_args(false);
        take_table_options(command);
    }

    void add_service_commands() {
        CLI::App& run = add_query("run", "Start the service, with the outputs safe", cli::run);
        take_rig(run);
        run.add_option("--db", options_.database, "The database, new or to be continued")
            ->required();
        CLI::Option* matrix =
            run.add_option("--matrix", options_.matrix, "The test matrix, as CSV or .xlsx");
        run.add_flag("--auto", options_.automatic, "Arm, run the unfinished rows, and exit")
            ->needs(matrix);
        take_order(run);
        run.add_option("--for", options_.duration, "End after this much rig time");
        run.add_option("--replay", options_.table, "Play this log in place of the devices");
        take_mapping(run);
        run.add_option("--stop-key-in", options_.stop_folder,
                       "Leave a key in this folder with which any user can stop the rig");
        take_listen(run);
        take_units(run);
        const std::string simulated = "For a simulated rig";
        run.add_option("--speed", options_.speed, "Times real time, or max")->group(simulated);
        run.add_option("--seed", options_.seed, "Fixes the noise, biases and mismatch (default 1)")
            ->group(simulated);
        run.add_option("--truth", options_.truth,
                       "Write the plant's own value of each point here, as JSON")
            ->group(simulated);
        run.add_option("--fault", options_.faults, "NAME@SECONDS; may be repeated")
            ->allow_extra_args(false)
            ->group(simulated);

        CLI::App& check =
            add_query("check", "Check a rig file, and which rows it can reach", cli::check);
        take_rig(check);
        check.add_option("--matrix", options_.matrix, "The test matrix, as CSV or .xlsx");

        take_table_options(check);

        CLI::App& ctl = add_query("ctl", "Read or command a running service", cli::ctl);
        ctl.add_option("WORDS", options_.words,
                       "status, raw, get ROUTE, load MATRIX, or a command with KEY=VALUE")
            ->required();
        ctl.add_option("--connect", options_.listen,
                       "HOST:PORT or https://HOST:PORT (default: the rig that is running here)");
        ctl.add_option("--rig", options_.name,
                       "Which rig, by its name. Without it, stop reaches all");
        ctl.add_option("--token-file", options_.token_file,
                       "For a service of another user or machine");
        ctl.add_option("--ca-file", options_.certificate, "The certificate to trust");
        take_order(ctl);
        ctl.footer("Such as: dewline ctl setpoint loop=wall value=3.5K");

        take_rig(add("safe", "Write the safe value to every output, and exit", cli::make_safe));
        add("guard", "", [](const cli::Options& /*options*/) { return run_guard(); }).group("");
    }

    void add_database_commands() {
        CLI::App& exporting =
            add_query("export", "Write out the recorded points", cli::export_database);
        take_database(exporting);
        exporting.add_option("-o,--output", options_.output,
                             "A .csv or .xlsx file (default: CSV on standard output)");
        exporting.add_flag("--with-rejected", options_.with_rejected, "Include rejected points");
        exporting
            .add_option("--revision", options_.revision, "An earlier one: 1 is as first recorded")
            ->check(CLI::PositiveNumber);
        take_units(exporting);

        CLI::App& history =
            add_query("history", "Print the stored scans of one signal", cli::history);
        take_database(history);
        history.add_option("--channel", options_.channel, "A channel, formula, result or output")
            ->required();
        history.add_option("--from", options_.from, "Rig time");
        history.add_option("--to", options_.to, "Rig time");
        take_units(history);

        CLI::App& backup = add_query("backup", "Copy a database, also during a run", cli::backup);
        take_database(backup);
        backup.add_option("-o,--output,COPY", options_.output, "A new file")->required();

        take_database(add_query("events", "Print what happened", cli::events));

        CLI::App& view =
            add("view", "Serve a database to the console, with no rig attached", cli::view);
        take_database(view);
        take_listen(view);
    }

    void take_against(CLI::App& command) {
        CLI::Option* against = command.add_option("--against", options_.against,
                                                  "A database or table to compare the fit with");
        command.add_option("--range", options_.range, "FROM:TO, in the other's x")->needs(against);
    }

    void add_calculations() {
        CLI::App& reduce = add_query("reduce", "Reduce a table of readings", cli::reduce);
        take_rig(reduce);
        reduce
            .add_option("TABLE", options_.table, "With a column for each of the reducer's inputs")
            ->required();
        take_units(reduce);
        take_table_options(reduce);

        CLI::App& balance = add_query(
            "balance", "Close the energy balances of single-phase points, and fit the heat losses",
            cli::balance);
        take_rig(balance);
        take_table_options(balance);
        balance.add_option("DB|TABLE", options_.table, "The points")->required();

        CLI::App& fit = add_query("fit", "Fit a polynomial, with its confidence band", cli::fit);
        fit.add_option("DB|TABLE", options_.table, "The points")->required();
        fit.add_option("--x", options_.x, "A result, reading or column")->required();
        fit.add_option("--y", options_.y)->required();
        fit.add_option("--degree", options_.degree)->required()->check(CLI::Range(0, 15));
        take_against(fit);
        take_units(fit);
        take_table_options(fit);

        CLI::App& thermocouple =
            add_query("thermocouple", "Convert a voltage by ITS-90", cli::thermocouple);
        thermocouple.add_option("TYPE", options_.type, "B, E, J, K, N, R, S or T")->required();
        thermocouple.add_option("--emf", options_.emf, "Such as 1.403mV")->required();
        thermocouple.add_option("--cold-junction", options_.cold_junction, "Default 0C");
    }

    void add_lab_commands() {
        CLI::App& init = add("init", "Start a rig of your own from a shipped one", cli::init);
        init.add_option("PATH", options_.rig, "A new rig file (.toml), or a folder for it")
            ->required();
        init.add_option("--from", options_.from,
                        "acrc (the default), padova, nist-plate, boiling, …");
        add_query("devices", "List the Comedi cards, with their channels and ranges", cli::devices);

        CLI::App& inspect =
            add_query("inspect", "Show how a logger's file is understood", cli::inspect);
        inspect.add_option("FILE", options_.table)->required();
        take_table_options(inspect);

        CLI::App& import =
            add_query("import", "Store a log, and its steady stretches as points", cli::import);
        take_rig(import);
        import.add_option("LOG", options_.table)->required();
        import.add_option("--db", options_.database, "The database, new or to be continued")
            ->required();
        import.add_option("--window", options_.window, "In place of the rig file's steady window");
        import.add_option("--recording", options_.recording, "In place of its recording");
        take_mapping(import);
        take_units(import);

        CLI::App& tune = add_query("tune", "Fit a step test, and give gains for it", cli::tune);
        tune.add_option("FILE", options_.table, "A log")->required();
        tune.add_option("--input", options_.x, "The column that was stepped")->required();
        tune.add_option("--output", options_.y, "The column that answered")->required();
        tune.add_option("--input-before", options_.input_before, "If the log begins with the step");
        tune.add_option("--dead-time", options_.dead_time, "Hold it at this, and fit the rest");
        tune.add_option("--closed-loop", options_.closed_loop,
                        "How fast the loop is to be (default: the dead time)");
        take_table_options(tune);

        CLI::App& again =
            add_query("rereduce", "Work stored points out again from their scans", cli::rereduce);
        take_database(again);
        again.add_option("--rig,RIG", options_.rig,
                         "The corrected rig file. Without it, the numbers are only checked");
        again.add_option("--points", options_.range, "FROM:TO (default: all)");
        again.add_option("--reason", options_.reason, "For the record");
        again.add_flag("--dry-run", options_.dry_run, "Only show what would change");
        take_units(again);
    }

    void add_calibration() {
        cli::CalibrateOptions& asked = options_.calibration;
        CLI::App& command = add_query("calibrate", "Fit channels against a reference, or zero them",
                                      cli::calibrate);
        take_rig(command);
        command.add_option("DB|LOG|TABLE", options_.table, "A table has a row for each plateau")
            ->required();
        command.add_option("--channel", asked.channels, "May be repeated, or a list with commas")
            ->required()
            ->allow_extra_args(false)
            ->delimiter(',');
        command.add_option("--reference", asked.reference,
                           "The channel or column that has the reference's value");
        command
            .add_option(
                "--plateau", asked.plateaus,
                "FROM:TO, or FROM:TO=VALUE with no such channel (default: found in --reference)")
            ->allow_extra_args(false);
        command.add_option("--reference-uncertainty", asked.reference_uncertainty, "At 95 %")
            ->required();
        command.add_option("--degree", asked.degree, "0 for an offset alone (default 1)")
            ->check(CLI::Range(0, 3));
        command.add_flag("--zero", asked.zero,
                         "Shift the channels to the reference at one plateau");
        command.add_option("--steady", asked.steady,
                           "How far a plateau may drift (default: the reference's uncertainty)");
        command.add_option("--by", asked.by, "Who is calibrating");
        command.add_option("--against", options_.against, "The reference, with its certificate");
        command.add_option("--valid-until", asked.valid_until, "The last day, as 2027-03-31");
        command.add_flag("--dry-run", options_.dry_run, "Only show the fit");
        take_table_options(command);
        take_units(command);
    }

    void add_fluid_commands() {
        CLI::App& fluid =
            *app_.add_subcommand("fluid", "List, show and add fluids")->require_subcommand(1);
        const auto add_verb = [&](const std::string& name, const std::string& summary,
                                  const Action& action) -> CLI::App& {
            CLI::App& verb = *fluid.add_subcommand(name, summary)->callback([this, action] {
                chosen_ = action;
            });
            verb.add_flag("--json", options_.json, "Print JSON, in plain SI");
            return verb;
        };
        add_verb("list", "List the fluids", cli::list_fluids);

        CLI::App& show = add_verb("show", "Print a saturated state", cli::show_fluid);
        show.add_option("NAME", options_.fluid)->required();
        take_state(show);
        show.add_option("--quality", options_.quality, "By mass: also gives the temperature there");
        show.add_option("--temperature", options_.temperature,
                        "Also gives the subcooled or superheated enthalpy there");
        take_units(show);

        CLI::App& add = add_verb("add", "Make a table with CoolProp", cli::add_fluid);
        add.add_option("FLUID", options_.fluid,
                       "A CoolProp fluid; a blend by mass, R32:0.3,R134a:0.7; or all blends of two "
                       "or three fluids, R32/R1234yf")
            ->required();
        add.add_option("--name", options_.name, "The table's name; a blend needs one");
        add.add_option("-o,--output", options_.output, "Write it here, and not among your fluids");
        add.add_flag("--refprop", options_.refprop, "Have CoolProp use your REFPROP");
    }

    void take_state(CLI::App& command) {
        command.add_option("--pressure", options_.pressure, "Absolute");
        command.add_option("--t-sat", options_.t_sat,
                           "In place of the pressure; for a blend, at the quality given");
    }

    void take_flow(CLI::App& command) {
        command.add_option("--diameter", options_.diameter)->required();
        command.add_option("--mass-flux", options_.mass_flux)->required();
        command.add_option("--quality", options_.quality)->required();
        command
            .add_option("--property", options_.properties,
                        "FLUID:NAME=VALUE, such as R22:mu_l=139.4e-6")
            ->allow_extra_args(false);
        take_units(command);
        command.footer("Any quantity may be a list (75,150,300) or a range (10%:90%:20%).");
    }

    void take_model_options(CLI::App& command) {
        command.add_option("--delta-t", options_.delta_t, "Between the fluid and the wall");
        command.add_option("--length", options_.length,
                           "Of the tube, for fujii-nagata (default 1m)");
        take_blend(command);
    }

    void take_blend(CLI::App& command) {
        command.add_flag("--blend-correction", options_.blend_correction,
                         "Apply the Silver-Bell-Ghaly correction");
    }

    void add_correlation_commands() {
        add_query("models", "List the correlations, with their sources and ranges",
                  cli::list_models);

        CLI::App& predict = add_query("predict", "Evaluate one correlation", cli::predict);
        predict.add_option("MODEL", options_.models, "See dewline models")->required()->expected(1);
        predict.add_option("--fluid", options_.fluid)->required();
        take_flow(predict);
        take_state(predict);
        take_model_options(predict);
        predict.add_option("--heat-flux", options_.heat_flux, "In place of --delta-t");

        predict.add_option(
            "--fraction", options_.fraction,
            "By mass, of the most volatile component of a blend, or of a pair such as R22/R114");

        CLI::App& compare = add_query("compare", "Hold points against correlations", cli::compare);
        compare
            .add_option("DB|TABLE", options_.table,
                        "A table has G, x_avg, P_sat or T_sat, and h, Nu or dp_dz")
            ->required();
        compare.add_option("--model", options_.models, "May be repeated (default: all that suit)")
            ->allow_extra_args(false);
        compare.add_option("--fluid", options_.fluid, "For a table");
        compare.add_option("--diameter", options_.diameter, "For a table");
        compare.add_option("--mass-flux", options_.mass_flux, "Only the points within FROM:TO");
        take_model_options(compare);
        take_table_options(compare);

        CLI::App& rank = add_query(
            "rank", "Compare fluids at an equal drop in saturation temperature", cli::rank);
        rank.add_option("FLUID", options_.fluids)->required();
        rank.add_option("--reference", options_.fluid, "The fluid that has --mass-flux")
            ->required();
        rank.add_option("--t-sat", options_.t_sat)->required();
        take_flow(rank);

        CLI::App& report =
            add("report", "Write the figures and tables of a database as a PDF", cli::report);
        take_database(report);
        report.add_option("-o,--output", options_.output, "A .pdf file")->required();
        report
            .add_option("--model", options_.models,
                        "For the figures (default: the first that suits)")
            ->expected(1);
        take_blend(report);
        report.add_option("--degree", options_.degree, "Of a fit to the rig's plot")
            ->check(CLI::Range(1, 15));
        take_against(report);
        take_units(report);
    }

    void add_march() {
        CLI::App& march = add_query(
            "march", "Condense a fluid or a blend along a tube, by Koyama and Lee", cli::march);
        march.add_option("--fluid", options_.fluid, "A name, or by mass R32:0.3,R134a:0.7")
            ->required();
        march.add_option("--diameter", options_.diameter)->required();
        march.add_option("--mass-flux", options_.mass_flux)->required();
        march.add_option("--pressure", options_.pressure)->required();
        march.add_option("--wall-temperature", options_.temperature,
                         "A value, or a profile: 0m=312K,2m=305K");
        march.add_option("--heat-flux", options_.heat_flux,
                         "In its place; also a value or a profile");
        march.add_option("--superheat", options_.superheat, "At the inlet (default 0K)");
        march.add_option("--length", options_.to, "Of the tube (default: until all is liquid)");
        march.add_option("--enhancement", options_.enhancement,
                         "C_ig, on the vapour's mass transfer (default 1)");
        march.add_option("--mixing", options_.mixing, "nonlinear (the default) or linear");
        march.add_option("--steps", options_.steps, "Default 100")->check(CLI::Range(10, 20'000));
        march.add_option("-o,--output", options_.output, "Write every section to this CSV file");
        take_units(march);
    }

    CLI::App app_{"Dewline runs a two-phase heat-transfer test rig.", "dewline"};
    cli::Options options_;
    Action chosen_;
    std::string aftermath_;
};

}  // namespace

int run_command_line(int argc, char** argv) {
    warn_of_missing_logs(notice);
    CommandLine command_line;
    int status = 1;
    try {
        const int outcome = command_line.run(argc, argv);
        if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
        status = outcome;
    } catch (const InputError& error) {
        notice(error.what());
        status = 2;
    } catch (const std::exception& error) {
        notice(std::string("dewline: ") + error.what());
    }
    if (!command_line.aftermath().empty()) notice(command_line.aftermath());
    return status;
}

}  // namespace dewline

#include "ui/cli/command_line.hpp"

#include <cstdio>
#include <functional>

#include <CLI/CLI.hpp>

#include "reduction/text/error.hpp"
#include "ui/cli/commands.hpp"
#include "ui/service/guard.hpp"
#include "ui/service/notice.hpp"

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
        add_fluid_commands();
        add_correlation_commands();
        add_march();
    }

    int run(int argc, char** argv) {
        try {
            app_.parse(argc, argv);
        } catch (const CLI::ParseError& error) {
            return app_.exit(error) == 0 ? 0 : 2;
        }
        if (chosen_) return chosen_(options_);
        notice(app_.help());
        return 2;
    }

private:
    using Action = std::function<int(const cli::Options&)>;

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
                           "ADDR:PORT on loopback (default 127.0.0.1:8750, or a free port)");
    }

    void add_service_commands() {
        CLI::App& run = add_query("run", "Start the service, with the outputs safe", cli::run);
        take_rig(run);
        run.add_option("--db", options_.database, "The database, new or to be continued")
            ->required();
        CLI::Option* matrix =
            run.add_option("--matrix", options_.matrix, "The test matrix, as CSV");
        run.add_flag("--auto", options_.automatic, "Arm, run the unfinished rows, and exit")
            ->needs(matrix);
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
        check.add_option("--matrix", options_.matrix, "The test matrix, as CSV");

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
        take_units(exporting);

        CLI::App& history =
            add_query("history", "Print the stored scans of one signal", cli::history);
        take_database(history);
        history.add_option("--channel", options_.channel, "A channel, formula, result or output")
            ->required();
        history.add_option("--from", options_.from, "Rig time");
        history.add_option("--to", options_.to, "Rig time");
        take_units(history);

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
            .add_option("TABLE", options_.table,
                        "CSV, with a column for each of the reducer's inputs")
            ->required();
        take_units(reduce);

        CLI::App& balance = add_query(
            "balance", "Close the energy balances of single-phase points, and fit the heat losses",
            cli::balance);
        take_rig(balance);
        balance.add_option("DB|TABLE", options_.table, "The points")->required();

        CLI::App& fit = add_query("fit", "Fit a polynomial, with its confidence band", cli::fit);
        fit.add_option("DB|TABLE", options_.table, "The points")->required();
        fit.add_option("--x", options_.x, "A result, reading or column")->required();
        fit.add_option("--y", options_.y)->required();
        fit.add_option("--degree", options_.degree)->required()->check(CLI::Range(0, 15));
        take_against(fit);
        take_units(fit);

        CLI::App& thermocouple =
            add_query("thermocouple", "Convert a voltage by ITS-90", cli::thermocouple);
        thermocouple.add_option("TYPE", options_.type, "B, E, J, K, N, R, S or T")->required();
        thermocouple.add_option("--emf", options_.emf, "Such as 1.403mV")->required();
        thermocouple.add_option("--cold-junction", options_.cold_junction, "Default 0C");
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
};

}  // namespace

int run_command_line(int argc, char** argv) {
    try {
        const int status = CommandLine().run(argc, argv);
        if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write to standard output");
        return status;
    } catch (const InputError& error) {
        notice(error.what());
        return 2;
    } catch (const std::exception& error) {
        notice(std::string("dewline: ") + error.what());
        return 1;
    }
}

}  // namespace dewline

#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/calibrations.hpp"

namespace dewline::cli {
namespace {

struct CalibrateFlags : JsonFlag, UnitsFlag, TableFlags {
    std::string rig;
    std::string table;
    std::vector<std::string> channels;
    std::vector<std::string> plateaus;
    std::string reference;
    std::string reference_uncertainty;
    std::string steady;
    std::string by;
    std::string against;
    std::string valid_until;
    std::size_t degree = 1;
    bool zero = false;
    bool dry_run = false;
};

Json question_of(const CalibrateFlags& options) {
    Json question{{"channels", options.channels},
                  {"plateaus", Json::array()},
                  {"reference", options.reference},
                  {"reference_uncertainty", options.reference_uncertainty},
                  {"degree", options.degree},
                  {"zero", options.zero},
                  {"by", options.by},
                  {"against", options.against},
                  {"valid_until", options.valid_until},
                  {"save", !options.dry_run}};
    if (!options.steady.empty()) question["steady"] = options.steady;
    for (const std::string& text : options.plateaus) {
        const std::vector<std::string> halves = split(text, '=');
        const std::vector<std::string> times = split(halves.empty() ? "" : halves[0], ':');
        if (times.size() != 2 || halves.size() > 2)
            throw InputError("--plateau takes FROM:TO or FROM:TO=VALUE, such as 600s:900s=25.02C");
        question["plateaus"].push_back({{"from", times[0]},
                                        {"to", times[1]},
                                        {"value", halves.size() == 2 ? Json(halves[1]) : Json()}});
    }
    return question;
}

void print_fit(const Json& fit, const Unit& unit) {
    const Unit difference = unit.symbol == "C" ? parse_unit("K") : unit.as_difference();
    fmt::print("{}: offset {}, slope {:.6f}, uncertainty {} (the fit alone {})\n",
               fit["channel"].get<std::string>(), format_quantity(fit["offset"], difference, 3),
               fit["coefficients"][1].get<double>(), format_quantity(fit["U"], difference, 2),
               format_quantity(fit["U_fit"], difference, 2));
    Sheet sheet{.headings = {heading("reference", unit), heading("error before", difference),
                             heading("residual", difference)}};
    for (const Json& plateau : fit["plateaus"]) {
        const double reference = plateau["reference"];
        sheet.rows.push_back({unit.from_si(reference),
                              difference.from_si(reference - plateau["reading"].get<double>()),
                              difference.from_si(plateau["residual"])});
    }
    print_table(sheet);
    fmt::print("\n");
}

int run_calibrate(const CalibrateFlags& options) {
    Arguments arguments(to_text(question_of(options)));
    const Json answer =
        answer_calibration(arguments, options.rig, options.table, table_options(options));
    if (options.json) print_json(answer["channels"]);
    const Rig rig = load_rig(options.rig);
    for (const Json& fit : answer["channels"]) {
        const Signal& signal =
            rig.signals[index_of(rig.signals, fit["channel"].get<std::string>(), "channel")];
        if (!options.json) print_fit(fit, unit_in(units_of(options, UnitSystem::lab), signal.unit));
    }
    static_cast<void>(std::fflush(stdout));
    notice(options.dry_run ? "Nothing was stored"
                           : "Stored in " + answer["saved"].get<std::string>() +
                                 ". It applies from the service's next start, and to older points "
                                 "with dewline rereduce --rig");
    return 0;
}

void declare_calibrate(Command& command) {
    CalibrateFlags& options = command.runs(run_calibrate);
    take_json(command, options);
    take_rig(command, options.rig);
    command.option("DB|LOG|TABLE", options.table, "A table has a row for each plateau").required();
    command.option("--channel", options.channels, "May be repeated, or a list with commas")
        .required()
        .or_with_commas();
    command.option("--reference", options.reference,
                   "The channel or column that has the reference's value");
    command.option(
        "--plateau", options.plateaus,
        "FROM:TO, or FROM:TO=VALUE with no such channel (default: found in --reference)");
    command.option("--reference-uncertainty", options.reference_uncertainty, "At 95 %").required();
    command.option("--degree", options.degree, "0 for an offset alone (default 1)").within(0, 3);
    command.flag("--zero", options.zero, "Shift the channels to the reference at one plateau");
    command.option("--steady", options.steady,
                   "How far a plateau may drift (default: the reference's uncertainty)");
    command.option("--by", options.by, "Who is calibrating");
    command.option("--against", options.against, "The reference, with its certificate");
    command.option("--valid-until", options.valid_until, "The last day, as 2027-03-31");
    command.flag("--dry-run", options.dry_run, "Only show the fit");
    take_table_flags(command, options);
    take_units(command, options);
}

}  // namespace

CommandSpec calibrate_command() {
    return {"calibrate", "Fit channels against a reference, or zero them", declare_calibrate};
}

}  // namespace dewline::cli

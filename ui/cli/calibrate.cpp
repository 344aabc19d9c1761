#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/calibrations.hpp"

namespace dewline::cli {
namespace {

Json question_of(const CalibrateOptions& asked, const Options& options) {
    Json question{{"channels", asked.channels},
                  {"plateaus", Json::array()},
                  {"reference", asked.reference},
                  {"reference_uncertainty", asked.reference_uncertainty},
                  {"degree", asked.degree},
                  {"zero", asked.zero},
                  {"by", asked.by},
                  {"against", options.against},
                  {"valid_until", asked.valid_until},
                  {"save", !options.dry_run}};
    if (!asked.steady.empty()) question["steady"] = asked.steady;
    for (const std::string& text : asked.plateaus) {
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

}  // namespace

int calibrate(const Options& options) {
    Arguments arguments(to_text(question_of(options.calibration, options)));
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

}  // namespace dewline::cli

#include "ui/server/calibrations.hpp"

#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "daq/file/write_file.hpp"
#include "daq/table/time_stamp.hpp"
#include "db/calibration/plateaus.hpp"

namespace dewline {
namespace {

const Signal& calibrated_signal(const Rig& rig, const std::vector<std::string>& channels) {
    if (channels.empty()) throw InputError("name the channels to calibrate");
    const Signal& first = rig.signals[index_of(rig.signals, channels.front(), "channel")];
    for (const std::string& name : channels) {
        const Signal& signal = rig.signals[index_of(rig.signals, name, "channel")];
        if (signal.role != Role::measured || signal.unit.dimension != first.unit.dimension)
            throw InputError(in_quotes(name) + " is not a measured channel like " +
                             in_quotes(first.name));
        if (std::ranges::count(channels, name) > 1)
            throw InputError(in_quotes(name) + " is named twice");
    }
    return first;
}

CalibrationRequest read_request(Arguments& arguments, const Rig& rig) {
    CalibrationRequest request{.channels = arguments.texts("channels"),
                               .reference = arguments.text_if_given("reference").value_or("")};
    if (std::ranges::count(request.channels, request.reference) > 0)
        throw InputError("a channel cannot be its own reference");
    const Unit& unit = calibrated_signal(rig, request.channels).unit;
    for (Arguments& plateau : arguments.objects("plateaus")) {
        const Interval times{plateau.quantity("from", parse_unit("s")),
                             plateau.quantity("to", parse_unit("s"))};
        if (times.low < 0 || times.span() <= 0)
            throw InputError("a plateau runs from one time to a later one");
        request.stretches.push_back({times, plateau.has("value")
                                                ? std::optional(plateau.quantity("value", unit))
                                                : std::nullopt});
        plateau.finish();
    }
    if (arguments.has("steady"))
        request.steady = arguments.quantity("steady", unit.as_difference());
    const double degree = arguments.has("degree") ? arguments.quantity("degree", {}) : 1;
    if (!Interval{0, 3}.contains(degree)) throw InputError("a calibration's degree is 0 to 3");
    request.terms = {arguments.text_if_given("by").value_or(""),
                     arguments.text_if_given("against").value_or(""),
                     format_utc(utc_now()).substr(0, 10),
                     arguments.text_if_given("valid_until").value_or(""),
                     arguments.quantity("reference_uncertainty", unit.as_difference()),
                     static_cast<std::size_t>(degree),
                     arguments.flag("zero", false)};
    if (request.terms.reference_uncertainty < 0)
        throw InputError("an uncertainty cannot be negative");
    return request;
}

void save(const Rig& rig, const std::vector<ChannelFit>& fits, const CalibrationTerms& terms) {
    if (trim(terms.by).empty() || trim(terms.against).empty())
        throw InputError("a calibration is stored with who made it, and against what");
    const TimeStamp until = parse_time_stamp(terms.valid_until).value_or(TimeStamp{});
    if (!until.year_first || until.seconds || until.midnight({}).value_or(0) + 86'400 < utc_now())
        throw InputError(
            "give the last day on which it is valid, as 2027-03-31, and not in the past");

    const std::string path = calibrations_path(rig.files.front().path);
    std::vector<SourceFile> files = rig.files;
    auto file = std::ranges::find(files, path, &SourceFile::path);
    if (file == files.end()) {
        file = files.insert(file, {path, fmt::format("# Made by dewline calibrate. Numbers are SI, "
                                                     "and later entries win.\nformat = {}\n",
                                                     calibration_format)});
    }
    for (const ChannelFit& fit : fits) file->text += calibration_entry(rig, fit, terms);
    load_rig(files);  // What is written must load.
    write_file(path, file->text);
}

}  // namespace

Json answer_calibration(Arguments& arguments, const std::filesystem::path& rig_file,
                        const std::filesystem::path& source, const TableOptions& options) {
    const Rig rig = load_rig(rig_file);
    CalibrationRequest request = read_request(arguments, rig);
    const bool saving = arguments.flag("save", false);
    arguments.finish();
    request.source = source;
    request.options = options;

    const std::vector<std::vector<Plateau>> plateaus = find_plateaus(rig, request);
    const Unit& unit = calibrated_signal(rig, request.channels).unit;
    Figure figure{"residuals",
                  "The reference less each corrected reading.",
                  {.label = "Reference",
                   .unit = unit.symbol,
                   .difference = unit.difference,
                   .from_zero = false},
                  {.label = "Residual",
                   .unit = unit.symbol == "C" ? "K" : unit.symbol,
                   .difference = true,
                   .from_zero = false}};
    std::vector<ChannelFit> fits;
    Json channels = Json::array();
    for (std::size_t i = 0; i < plateaus.size(); ++i) {
        const ChannelFit& fit = fits.emplace_back(
            fit_channel(rig, index_of(rig.signals, request.channels[i], "channel"), plateaus[i],
                        request.terms));
        Figure::Series series{.level = i, .label = request.channels[i], .y = fit.residuals};
        Json rows = Json::array();
        for (std::size_t j = 0; j < fit.plateaus.size(); ++j) {
            rows.push_back({{"reference", fit.plateaus[j].reference},
                            {"reading", fit.plateaus[j].reading},
                            {"residual", fit.residuals[j]}});
            series.x.push_back(fit.plateaus[j].reference);
            series.U_x.push_back(unknown);
            series.U_y.push_back(fit.plateaus[j].random);
        }
        figure.series.push_back(series);
        channels.push_back(
            {{"channel", request.channels[i]},
             {"centre", fit.correction.origin},
             {"coefficients", fit.correction.coefficients},
             {"offset", fit.correction.coefficients[0] - fit.correction.origin},
             {"U_fit", fit.uncertainty},
             {"U", request.terms.zero
                       ? fit.uncertainty
                       : std::hypot(fit.uncertainty, request.terms.reference_uncertainty)},
             {"plateaus", rows}});
    }
    if (saving) save(rig, fits, request.terms);
    return {{"channels", channels},
            {"figures", figures_json({figure})},
            {"saved", saving ? Json(calibrations_path(rig_file).string()) : Json()}};
}

}  // namespace dewline

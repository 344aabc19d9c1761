#include "ui/server/tuning.hpp"

namespace dewline {
namespace {

Figure response_figure(const Response& response, const ProcessFit& fit, const Signal& measure) {
    Figure figure{.name = "response",
                  .x = {.label = "Time", .unit = "s"},
                  .y = {.label = measure.label,
                        .unit = measure.unit.symbol,
                        .difference = measure.unit.difference,
                        .from_zero = false}};
    for (const std::vector<double>* values : {&response.output, &fit.output}) {
        Figure::Series series{.level = figure.series.size(),
                              .style = Figure::Series::Style::curve,
                              .label = figure.series.empty() ? "Measured" : "Model"};
        for (std::size_t row = 0; row < values->size(); row += 1 + values->size() / 1000) {
            series.x.push_back(response.t[row] - response.t.front());
            series.y.push_back((*values)[row]);
        }
        figure.series.push_back(series);
    }
    return figure;
}

}  // namespace

Json tuning_json(const ProcessFit& fit, Seconds closed_loop_time) {
    const PidGains gains = simc_gains(fit.model, closed_loop_time);
    return {{"gain", fit.model.gain},
            {"time_constant", fit.model.time_constant.count()},
            {"dead_time", fit.model.dead_time.count()},
            {"explained", fit.explained},
            {"residual_sd", fit.residual_sd},
            {"unsettled", fit.unsettled},
            {"closed_loop_time", closed_loop_time.count()},
            {"gains",
             {{"gain", gains.gain},
              {"integral_time", gains.integral_time.count()},
              {"derivative_time", gains.derivative_time.count()}}}};
}

Json answer_tuning(const HttpRequest& request, const Rig& rig, const Snapshot& now,
                   const Database& database) {
    const auto asked = [&](const std::string& key) {
        return request.query.contains(key) ? request.query.at(key) : "";
    };
    const std::size_t index = index_of(rig.loops, asked("loop"), "loop");
    const LoopSpec& loop = rig.loops[index];
    const TestRecord& test = now.loops[index].test;
    if (test.length == Seconds{})
        throw InputError("this loop has not been tested since the service started");

    Response response;
    const auto value = [](const Reading& reading) {
        return usable(reading.status) ? reading.value : unknown;
    };
    read_scans(database, {rig.signals[loop.output].name, rig.signals[loop.measure].name},
               {(test.start + rig.period / 2).count(), (test.start + test.length).count()},
               [&](double t, std::span<const Reading> readings) {
                   response.add(t, value(readings[0]), value(readings[1]));
               });
    const ProcessFit fit = fit_process(response);
    const Seconds closed_loop =
        asked("closed_loop").empty()
            ? usual_closed_loop_time(fit)
            : Seconds{parse_quantity(asked("closed_loop"), parse_unit("s"))};
    if (closed_loop <= Seconds{}) throw InputError("the closed-loop time must be more than zero");

    Json json = tuning_json(fit, closed_loop);
    json["gains"]["gain"] = simc_gains(fit.model, closed_loop).gain / test.schedule;
    json["figures"] = figures_json({response_figure(response, fit, rig.signals[loop.measure])});
    return json;
}

}  // namespace dewline

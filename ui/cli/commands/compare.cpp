#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "db/schema.hpp"
#include "db/study/measurements.hpp"
#include "ui/cli/print.hpp"
#include "ui/cli/published_points.hpp"
#include "ui/server/correlations.hpp"

namespace dewline::cli {
namespace {

using Points = std::vector<PublishedPoint>;

struct CompareFlags : JsonFlag, PublishedFlags {
    std::vector<std::string> models;
    std::string mass_flux;
    std::string process;
};

HeatTransfer process_of(const Model& model) {
    return model.kind == Model::Kind::boiling ? HeatTransfer::tube_boiling
                                              : HeatTransfer::tube_condensation;
}

/// Boiling is nearly always given by its heat flux, and condensation seldom by that alone.
HeatTransfer likely_process(const CompareFlags& options, const Points& points) {
    if (std::ranges::any_of(points, [](const PublishedPoint& point) {
            const Measurement& measured = point.measurement;
            return !point.process && !std::isnan(measured.h) && std::isnan(measured.flow.delta_T) &&
                   !std::isnan(measured.flow.heat_flux);
        }))
        throw InputError(
            {options.table},
            "these points may be of boiling or of condensation: give --process boiling "
            "or --process condensation");
    notice("Note: the points are taken as condensation, unless you give --process boiling");
    return HeatTransfer::tube_condensation;
}

Points from_table(const CompareFlags& options) {
    Points points = read_published(options);
    // With --model alone, each model is taken to suit the rows that do not say.
    std::optional<HeatTransfer> process;
    if (!options.process.empty()) process = process_named(options.process);
    for (PublishedPoint& point : points) {
        if (!point.process && !process && options.models.empty())
            process = likely_process(options, points);
        if (!point.process) point.process = process;
    }
    return points;
}

Points from_database(const CompareFlags& options) {
    if (!(options.fluid + options.diameter + options.delta_t + options.heat_flux + options.process)
             .empty() ||
        !options.maps.empty())
        throw InputError(
            "--fluid, --diameter, --delta-t and the like are for a table: a database has its own");
    const Database database(options.table);
    const Rig rig = stored_rig(database);
    if (rig.tube.process == HeatTransfer::other)
        throw InputError({options.table},
                         "the correlations are for tubes: give the rig file [correlations], or try "
                         "\"dewline fit\"");
    if (rig.simulated()) notice("Note: these points are simulated");
    check_overrides(options.properties, {rig.fluid});
    Points points;
    for (Measurement& point : measurements_of(rig, exported_points(database, {}))) {
        apply_overrides(options.properties, *rig.fluid, point.fluid);
        if (!std::isnan(point.fluid.pressure)) require_transport(*rig.fluid, point.fluid);
        points.push_back({point, rig.fluid->name(),
                          options.models.empty() ? std::optional(rig.tube.process) : std::nullopt});
    }
    return points;
}

/// "497:700", with either end left out at will.
void keep_mass_fluxes(Points& points, const std::string& range) {
    if (range.empty()) return;
    const std::vector<std::string> ends = split(range, ':');
    if (ends.size() != 2) throw InputError("--mass-flux takes FROM:TO, such as 495:");
    const auto end = [&](std::size_t i) {
        return ends[i].empty() ? unknown
                               : option_value("--mass-flux", ends[i], parse_unit("kg/m2s"));
    };
    std::erase_if(points, [&](const PublishedPoint& point) {
        const double flux = point.measurement.flow.mass_flux;
        return flux < end(0) || flux > end(1);
    });
}

/// A model that lacks ΔT for some points would be judged on the others alone.
bool lacks_input(const Model& model, const std::vector<Measurement>& points) {
    return std::ranges::any_of(points, [&](const Measurement& point) {
        return std::isnan(point.flow.delta_T) && std::isnan(point.flow.heat_flux) &&
               std::isnan(dewline::predict(model, point.flow, point.fluid).value);
    });
}

std::vector<const Model*> chosen_models(const CompareFlags& options, const Points& points) {
    std::vector<const Model*> chosen;
    for (const std::string& name : options.models) chosen.push_back(&find_model(name));
    if (!chosen.empty()) return chosen;
    for (const HeatTransfer process :
         {HeatTransfer::tube_condensation, HeatTransfer::tube_boiling}) {
        if (std::ranges::count(points, std::optional(process), &PublishedPoint::process) > 0)
            std::ranges::copy(models_for(process), std::back_inserter(chosen));
    }
    for (const Model& model : models()) {
        if (model.kind == Model::Kind::friction) chosen.push_back(&model);
    }
    return chosen;
}

/// Those of the model's process, and of one fluid unless that is empty.
std::vector<Measurement> suited_to(const Model& model, const Points& points,
                                   const std::string& fluid) {
    std::vector<Measurement> found;
    for (const PublishedPoint& point : points) {
        if ((fluid.empty() || point.fluid == fluid) &&
            (model.kind == Model::Kind::friction ||
             point.process.value_or(process_of(model)) == process_of(model)))
            found.push_back(point.measurement);
    }
    return found;
}

/// The answer, as JSON and as a table. With several fluids, the table has a row for each.
class Verdicts {
public:
    Verdicts(const Points& points, Blend blend) : points_(&points), blend_(blend) {
        for (const PublishedPoint& point : points) fluids_.insert(point.fluid);
        if (fluids_.size() > 1) sheet_.headings.insert(sheet_.headings.begin() + 1, "fluid");
    }

    void add(const Model& model, const Comparison& whole) {
        Json entry = comparison_json(model, whole);
        add_row(entry, "all", whole);
        entry["by_fluid"] = Json::array();
        for (const std::string& fluid : fluids_) {
            const Comparison part =
                fluids_.size() == 1
                    ? whole
                    : dewline::compare(model, suited_to(model, *points_, fluid), blend_);
            if (part.n == 0) continue;
            Json& added = entry["by_fluid"].emplace_back(comparison_json(model, part));
            added["fluid"] = fluid;
            if (fluids_.size() > 1) add_row(entry, fluid, part);
        }
        list_.push_back(entry);
    }

    void print(bool json) const { json ? print_json(list_) : print_table(sheet_); }

private:
    void add_row(const Json& entry, const std::string& fluid, const Comparison& result) {
        sheet_.rows.push_back({entry["model"].get<std::string>(),
                               entry["quantity"].get<std::string>(), static_cast<double>(result.n),
                               static_cast<double>(result.in_range), 100 * result.bias,
                               100 * result.mad, 100 * result.rms, result.factor});
        if (fluids_.size() > 1) sheet_.rows.back().insert(sheet_.rows.back().begin() + 1, fluid);
    }

    const Points* points_;
    Blend blend_;
    std::set<std::string> fluids_;
    Json list_ = Json::array();
    Sheet sheet_{.headings = {"model", "of", "n", "in range", "bias [%]", "mean deviation [%]",
                              "rms [%]", "factor"}};
};

int run_compare(const CompareFlags& options) {
    Points points = is_database(options.table) ? from_database(options) : from_table(options);
    keep_mass_fluxes(points, options.mass_flux);
    if (points.empty()) throw InputError({options.table}, "there are no points to compare");

    const Blend blend = options.blend_correction ? Blend::corrected : Blend::as_pure;
    Verdicts verdicts(points, blend);
    std::vector<std::string> left_out;
    for (const Model* model : chosen_models(options, points)) {
        const std::vector<Measurement> suited = suited_to(*model, points, {});
        const Comparison result = dewline::compare(*model, suited, blend);
        if (!result.failure.empty()) {
            const std::string cause = std::string(model->name) + ": " + result.failure;
            if (!options.models.empty()) throw std::runtime_error(cause);
            notice("Note: left out is " + cause);
            continue;
        }
        const bool lacking = lacks_input(*model, suited);
        if (!options.models.empty() && (lacking || result.n == 0)) {
            throw InputError(
                std::string(model->name) +
                (lacking ? " needs --delta-t" : " has nothing measured to be held against"));
        }
        if (lacking) left_out.emplace_back(model->name);
        if (!lacking && result.n > 0) verdicts.add(*model, result);
    }
    if (!left_out.empty())
        notice("Note: these need --delta-t, and are left out: " + join(left_out, ", "));
    verdicts.print(options.json);
    return 0;
}

void declare_compare(Command& command) {
    CompareFlags& options = command.runs(run_compare);
    take_json(command, options);
    command
        .option("DB|TABLE", options.table,
                "A table has G, x_avg, P_sat or T_sat, and h, Nu or dp_dz")
        .required();
    command.option("--model", options.models, "May be repeated (default: all that suit)");
    command.option("--fluid", options.fluid, "For a table that has no such column");
    command.option("--diameter", options.diameter, "Likewise");
    command.option("--heat-flux", options.heat_flux, "Likewise");
    command.option("--process", options.process, "Likewise: boiling or condensation");
    command.option("--map", options.maps,
                   "QUANTITY=COLUMN, for a column of another name; may be repeated");
    command.option("--property", options.properties, "FLUID:NAME=VALUE, such as R22:mu_l=139.4e-6");
    command.option("--mass-flux", options.mass_flux, "Only the points within FROM:TO");
    take_model_flags(command, options);
    take_table_flags(command, options);
}

}  // namespace

CommandSpec compare_command() {
    return {"compare", "Hold points against correlations", declare_compare};
}

}  // namespace dewline::cli

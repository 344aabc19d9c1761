#include "ui/cli/published_points.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "daq/table/table.hpp"

namespace dewline::cli {
namespace {

struct Heading {
    std::string name;
    /// Nothing for a column of words.
    std::optional<Unit> unit;
    std::vector<std::string> others;
};

const std::vector<Heading>& known_headings() {
    static const std::vector<Heading> all{
        {"G", parse_unit("kg/m2s"), {"mass_flux", "mass_velocity"}},
        {"x_avg", parse_unit("%"), {"x", "quality", "vapor_quality", "vapour_quality", "x_mean"}},
        {"P_sat", parse_unit("kPa"), {"Psat", "saturation_pressure", "pressure", "P"}},
        {"T_sat", parse_unit("C"), {"Tsat", "saturation_temperature"}},
        {"h", parse_unit("W/m2K"), {"htc", "h_exp", "htc_exp", "alpha", "h_tp"}},
        {"Nu", Unit{}, {"Nu_exp"}},
        {"dp_dz", parse_unit("Pa/m"), {"dpdz", "dp/dz", "pressure_gradient"}},
        {"delta_T", parse_unit("K").as_difference(), {"dT", "deltaT", "ΔT"}},
        {"q_flux", parse_unit("W/m2"), {"heat_flux", "q", "q''", "q\""}},
        {"T_wall", parse_unit("C"), {"Twall", "T_w", "Tw", "wall_temperature"}},
        {"diameter",
         parse_unit("mm"),
         {"D", "D_h", "Dh", "D_i", "Di", "inner_diameter", "hydraulic_diameter"}},
        {"length", parse_unit("m"), {"L"}},
        {"fluid", std::nullopt, {"refrigerant", "working_fluid"}},
        {"process", std::nullopt, {}}};
    return all;
}

bool measures(const Table::Column& column, const Unit& like) {
    try {
        return column.unit.empty() || parse_unit(column.unit).dimension == like.dimension;
    } catch (const InputError&) {
        return true;  // It is refused, with the reason, when it is read.
    }
}

std::optional<std::size_t> column_for(const Table& table, const Heading& heading) {
    if (const std::optional<std::size_t> own = table.find(heading.name)) return own;
    for (const std::string& other : heading.others) {
        const auto found = std::ranges::find_if(table.columns(), [&](const Table::Column& column) {
            return name_key(column.name) == name_key(other) &&
                   (!heading.unit || measures(column, *heading.unit));
        });
        if (found != table.columns().end()) return found - table.columns().begin();
    }
    return std::nullopt;
}

Table table_of_points(const PublishedFlags& options,
                      const std::map<std::string, std::string>& maps) {
    std::vector<std::string> expected;
    for (const Heading& heading : known_headings()) expected.push_back(heading.name);
    for (const Heading& heading : known_headings())
        std::ranges::copy(heading.others, std::back_inserter(expected));
    for (const auto& [name, column] : maps) {
        with_origin({"--map"}, name, [&] { return index_of(known_headings(), name, "quantity"); });
        expected.push_back(split_heading(column).name);
    }
    return Table::read(options.table, expected, table_options(options));
}

class Published {
public:
    explicit Published(const PublishedFlags& options)
        : options_(&options),
          maps_(pairs_in(options.maps, "--map takes QUANTITY=COLUMN")),
          table_(table_of_points(options, maps_)) {
        find_columns();
        for (const Heading& heading : known_headings()) {
            if (heading.unit && places_.contains(heading.name)) read_numbers(heading);
        }
        stand_in("diameter", "--diameter", options.diameter);
        stand_in("length", "--length", options.length);
        stand_in("delta_T", "--delta-t", options.delta_t);
        stand_in("q_flux", "--heat-flux", options.heat_flux);
        if (places_.contains("fluid") && !options.fluid.empty())
            notice("Note: the table's own fluids are used, and not --fluid");
        if ((!places_.contains("fluid") && options.fluid.empty()) || !numbers_.contains("diameter"))
            throw InputError(table_.heading_origin(),
                             "a table needs --fluid and --diameter, or a column for each");
    }

    std::vector<PublishedPoint> points() {
        std::vector<PublishedPoint> points;
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            with_origin(table_.origin(row), "point", [&] {
                if (const std::shared_ptr<const Fluid> fluid = fluid_of(row))
                    points.push_back(point(row, *fluid));
            });
        }
        std::vector<std::shared_ptr<const Fluid>> used;
        for (const auto& [name, known] : fluids_) {
            if (known.fluid) used.push_back(known.fluid);
            if (!known.fluid)
                notice(fmt::format(
                    "Note: {} rows of {} are left out: \"dewline fluid add\" makes its table",
                    known.rows, in_quotes(name)));
        }
        check_overrides(options_->properties, used);
        return points;
    }

private:
    struct Known {
        std::shared_ptr<const Fluid> fluid;
        std::size_t rows = 0;
    };

    void find_columns() {
        std::set<std::size_t> taken;
        for (const auto& [name, column] : maps_) {
            const std::optional<std::size_t> place = table_.find(split_heading(column).name);
            if (!place)
                throw InputError(table_.heading_origin(),
                                 "--map: there is no column " + in_quotes(column) + " " +
                                     suggest(column, names_of(table_.columns())));
            taken.insert(places_[name] = *place);
        }
        for (const Heading& heading : known_headings()) {
            if (places_.contains(heading.name)) continue;
            const std::optional<std::size_t> place = column_for(table_, heading);
            if (place && taken.insert(*place).second) places_[heading.name] = *place;
        }
        for (const std::vector<std::string>& any : std::vector<std::vector<std::string>>{
                 {"G"}, {"x_avg"}, {"P_sat", "T_sat"}, {"h", "Nu", "dp_dz"}}) {
            if (std::ranges::none_of(
                    any, [&](const std::string& name) { return places_.contains(name); }))
                throw InputError(table_.heading_origin(),
                                 fmt::format("there is no column {}: name it with --map {}=COLUMN",
                                             one_of(any), any[0]));
        }
        std::vector<std::string> unused;
        for (std::size_t place = 0; place < table_.columns().size(); ++place) {
            if (!taken.contains(place)) unused.push_back(in_quotes(table_.columns()[place].name));
        }
        constexpr std::size_t most_named = 12;
        const bool many = unused.size() > most_named;
        if (many) unused.resize(most_named);
        if (!unused.empty())
            notice("Note: these columns are not used: " + join(unused, ", ") +
                   (many ? " and more" : ""));
    }

    /// A collection of papers has gaps, where one gives ΔT and another the heat flux.
    void read_numbers(const Heading& heading) {
        const std::size_t place = places_.at(heading.name);
        const bool needed = heading.name == "G" || heading.name == "x_avg";
        std::vector<std::size_t> filled;
        for (std::size_t row = 0; row < table_.rows(); ++row) {
            const std::string cell = lower_case(table_.text(row, place));
            if (needed ||
                !(cell.empty() || cell == "-" || cell == "na" || cell == "n/a" || cell == "nan"))
                filled.push_back(row);
        }
        const std::vector<double> found =
            table_.only(filled).quantities(place, heading.unit.value_or(Unit{}));
        std::vector<double>& numbers = numbers_[heading.name] = std::vector(table_.rows(), unknown);
        for (std::size_t i = 0; i < filled.size(); ++i) numbers[filled[i]] = found[i];
    }

    /// An option fills the gaps in a column, or stands for all of it.
    void stand_in(const std::string& name, const std::string& option, const std::string& text) {
        if (text.empty()) return;
        const Heading& heading = known_headings()[index_of(known_headings(), name, "quantity")];
        const double value = option_value(option, text, heading.unit.value_or(Unit{}));
        if (value <= 0) throw InputError(option + " must be more than zero");
        if (places_.contains(name) && name != "length")
            notice(fmt::format("Note: {} counts only for rows that have no {}", option, name));
        std::ranges::replace_if(
            numbers_.try_emplace(name, table_.rows(), unknown).first->second,
            [](double number) { return std::isnan(number); }, value);
    }

    [[nodiscard]] std::string word(std::size_t row, const std::string& name) const {
        return places_.contains(name) ? table_.text(row, places_.at(name)) : "";
    }

    /// Null for a row's own fluid that has no table.
    std::shared_ptr<const Fluid> fluid_of(std::size_t row) {
        const std::string own = word(row, "fluid");
        const std::string& name = own.empty() ? options_->fluid : own;
        if (name.empty()) throw InputError("it has no fluid");
        Known& known = fluids_[name];
        const auto same = [&](const std::string& other) { return same_fluid_name(name, other); };
        if (known.rows++ == 0 && (own.empty() || own.find(':') != std::string::npos ||
                                  std::ranges::any_of(fluid_names(), same)))
            known.fluid = find_fluid(name);
        return known.fluid;
    }

    PublishedPoint point(std::size_t row, const Fluid& fluid) {
        const auto number = [&](std::string_view name) {
            const auto column = numbers_.find(name);
            return column != numbers_.end() ? column->second[row] : unknown;
        };
        if (!charges_.contains(&fluid)) charges_[&fluid] = charge_of(fluid);
        PublishedPoint point{measurement_from(fluid, number, charges_[&fluid]), fluid.name()};
        TubeFlow& flow = point.measurement.flow;
        Saturation& state = point.measurement.fluid;
        if (flow.quality <= 0 || flow.quality >= 1)
            throw InputError("x_avg is not between 0 and 1 (a bare number is a fraction)");
        if (flow.mass_flux <= 0) throw InputError("G is not more than zero");
        if (!(flow.diameter > 0 && flow.diameter < 0.5))
            throw InputError("the diameter is not between 0 and 0.5 m (a bare number is SI)");
        if (std::isnan(state.pressure))
            throw InputError("the state is outside the table of " + fluid.name() +
                             " (a bare number is SI)");
        apply_overrides(options_->properties, fluid, state);
        require_transport(fluid, state);
        if (std::isnan(number("h")))
            point.measurement.h = number("Nu") / point.measurement.to_nusselt(1);

        const double superheat = number("T_wall") - fluid.temperature(state, flow.quality);
        if (std::abs(superheat) > 150)
            throw InputError("T_wall is far from saturation (a bare number is SI)");
        if (!std::isnan(superheat))
            point.process =
                superheat > 0 ? HeatTransfer::tube_boiling : HeatTransfer::tube_condensation;
        if (!word(row, "process").empty()) point.process = process_named(word(row, "process"));
        if (std::isnan(flow.delta_T) && std::isnan(flow.heat_flux)) flow.delta_T = superheat;
        // Papers differ on their signs.
        flow.delta_T = std::abs(flow.delta_T);
        flow.heat_flux = std::abs(flow.heat_flux);
        return point;
    }

    const PublishedFlags* options_;
    std::map<std::string, std::string> maps_;
    Table table_;
    std::map<std::string, std::size_t> places_;
    std::map<std::string, std::vector<double>, std::less<>> numbers_;
    std::map<std::string, Known> fluids_;
    std::map<const Fluid*, std::shared_ptr<const Charge>> charges_;
};

}  // namespace

HeatTransfer process_named(const std::string& word) {
    const auto has = [&](const char* part) {
        return lower_case(word).find(part) != std::string::npos;
    };
    if (has("boil") || has("evap")) return HeatTransfer::tube_boiling;
    if (has("cond")) return HeatTransfer::tube_condensation;
    throw InputError("the process " + in_quotes(word) + " is neither boiling nor condensation");
}

std::vector<PublishedPoint> read_published(const PublishedFlags& options) {
    return Published(options).points();
}

}  // namespace dewline::cli

#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"
#include "control/safety/warnings.hpp"
#include "daq/sensor/thermocouple.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {

int check(const Options& options) {
    const Rig rig = load_rig(options.rig);
    const Plan plan =
        Plan::of(options.matrix.empty() ? Matrix{}
                                        : read_matrix(rig, options.matrix, table_options(options)));
    const std::size_t unreachable = plan.count(RowState::unreachable);
    if (!rig.display.schematic.empty() && !std::filesystem::exists(rig.display.schematic)) {
        notice("Note: the console will show no schematic, since there is no " +
               rig.display.schematic);
    }
    const std::vector<std::string> expired = expired_channels(rig, utc_now());
    if (!expired.empty()) notice("Warning: the calibration has run out of " + join(expired, ", "));
    const std::vector<std::string> warnings = rig_warnings(rig);
    for (const std::string& warning : warnings) notice("Warning: " + printable(warning));
    if (options.json) {
        print_json({{"name", rig.name},
                    {"simulated", rig.simulated()},
                    {"fluid", rig.fluid->name()},
                    {"unreachable", unreachable},
                    {"warnings", warnings},
                    {"rows", plan_json(rig, plan)}});
        return unreachable == 0 ? 0 : 1;
    }
    const auto interlocks = std::ranges::count(rig.safety.alarms, true, &AlarmSpec::trips);
    fmt::print("{}: valid. {}, {}, with {}: {} sensors, {} outputs, {} loops, {} interlocks.\n",
               options.rig, printable(rig.name),
               rig.simulated() ? "simulated" : "on real devices (not opened)", rig.fluid->name(),
               rig.measured.size(), rig.outputs.size(), rig.loops.size(), interlocks);
    for (std::size_t row = 0; row < plan.rows.size(); ++row) {
        if (plan.rows[row].state != RowState::unreachable) continue;
        fmt::print("{}:{}: row {} ({}) is unreachable: {}\n", options.matrix,
                   plan.matrix->rows[row].origin.line, row + 1,
                   describe_row(rig, *plan.matrix, row), printable(plan.rows[row].reason));
    }
    if (!options.matrix.empty()) {
        fmt::print("{}: the rig can reach {} of {} rows.\n", options.matrix,
                   plan.rows.size() - unreachable, plan.rows.size());
    }
    return unreachable == 0 ? 0 : 1;
}

int reduce(const Options& options) {
    const UnitSystem system = units_of(options, UnitSystem::si);
    const Rig rig = load_rig(options.rig);
    const std::vector<Point> points = reduce_table(
        rig,
        Table::read(options.table, names_of(rig.reducer->layout().inputs), table_options(options)));
    if (options.json) {
        Json list = Json::array();
        for (const Point& point : points) list.push_back(point_json(point));
        print_json(list);
        return 0;
    }
    std::map<std::string, Unit> units;
    for (const SignalId id : rig.results)
        units[rig.signals[id].name] = unit_in(system, rig.signals[id].unit);
    Sheet sheet{.headings = {"row"}};
    std::vector<const Point*> rows;
    for (const Point& point : points) {
        rows.push_back(&point);
        sheet.rows.push_back({static_cast<double>(rows.size())});
    }
    add_results(sheet, rows, units);
    sheet.headings.emplace_back("flags");
    for (std::size_t row = 0; row < points.size(); ++row)
        sheet.rows[row].emplace_back(join(points[row].flags, " "));
    fmt::print("{}", to_csv(sheet));
    return 0;
}

int thermocouple(const Options& options) {
    const ThermocoupleType type = thermocouple_names.parse(options.type, "thermocouple type");
    const Thermocouple sensor(type);
    const Unit celsius = parse_unit("C");
    const double emf = option_value("--emf", options.emf, parse_unit("mV"));
    const double junction = options.cold_junction.empty()
                                ? ice_point
                                : option_value("--cold-junction", options.cold_junction, celsius);
    if (std::isnan(sensor.emf(junction))) {
        throw InputError(
            fmt::format("--cold-junction: {} is beyond type {} (a bare number is in kelvins)",
                        format_quantity(junction, celsius), thermocouple_names[type]));
    }
    const Reading reading = sensor.convert(emf, junction);
    if (!usable(reading.status)) {
        throw InputError(fmt::format(
            "--emf: {} is outside the range of type {}, {} to {} (a bare number is in volts)",
            format_quantity(emf, parse_unit("mV")), thermocouple_names[type],
            format_quantity(sensor.range().low, celsius, 5),
            format_quantity(sensor.range().high, celsius, 5)));
    }
    if (options.json)
        print_json({{"T", reading.value},
                    {"type", thermocouple_names[type]},
                    {"emf", emf},
                    {"cold_junction", junction}});
    if (!options.json)
        fmt::print("{:.3f} C ({:.3f} K)\n", celsius.from_si(reading.value), reading.value);
    return 0;
}

}  // namespace dewline::cli

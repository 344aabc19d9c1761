#include <fmt/core.h>

#include "control/rig/devices.hpp"
#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"
#include "control/safety/warnings.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct CheckFlags : JsonFlag, TableFlags {
    std::string rig;
    std::string matrix;
};

void print_summary(const std::string& path, const Rig& rig) {
    if (rig.devices.empty()) {
        fmt::print("{}: valid. {}, for tables and logs, with {}: {} sensors, {} results.\n", path,
                   printable(rig.name), rig.fluid->name(), rig.readings.size(), rig.results.size());
        return;
    }
    fmt::print("{}: valid. {}, {}, with {}: {} sensors, {} outputs, {} loops, {} interlocks.\n",
               path, printable(rig.name),
               rig.simulated() ? "simulated" : "on real devices (not opened)", rig.fluid->name(),
               rig.measured.size(), rig.outputs.size(), rig.loops.size(),
               std::ranges::count(rig.safety.alarms, true, &AlarmSpec::trips));
}

int run_check(const CheckFlags& options) {
    const Rig rig = load_rig(options.rig);
    make_simulator(rig, 0);  // An FMU is no part of the rig file, and is not stored with it.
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
    print_summary(options.rig, rig);
    for (std::size_t row = 0; row < plan.rows.size(); ++row) {
        if (plan.rows[row].state != RowState::unreachable) continue;
        fmt::print("{}:{}: row {} ({}) is unreachable: {}\n", options.matrix,
                   plan.matrix->rows[row].origin.line, row + 1,
                   describe_row(rig, *plan.matrix, row), printable(plan.rows[row].reason));
    }
    if (!options.matrix.empty()) {
        fmt::print("{}: the rig can reach {} of {} rows.\n", options.matrix,
                   plan.rows.size() - unreachable, plan.rows.size());
        if (rig.model && !rig.model->notes.empty())
            notice("Note: that is by the rig file's ranges and rules. Commissioning noted: " +
                   printable(join(rig.model->notes, ". ")));
    }
    return unreachable == 0 ? 0 : 1;
}

void declare_check(Command& command) {
    CheckFlags& options = command.runs(run_check);
    take_json(command, options);
    take_rig(command, options.rig);
    command.option("--matrix", options.matrix, "The test matrix, as CSV or .xlsx");
    take_table_flags(command, options);
}

}  // namespace

CommandSpec check_command() {
    return {"check", "Check a rig file, and which rows it can reach", declare_check};
}

}  // namespace dewline::cli

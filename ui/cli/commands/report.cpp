#include "daq/process/process.hpp"
#include "db/query/database.hpp"
#include "ui/cli/flags.hpp"

namespace dewline::cli {
namespace {

struct ReportFlags : UnitsFlag, AgainstFlags {
    std::string database;
    std::string output;
    std::string model;
    std::string equation;
    std::string free;
    bool blend_correction = false;
    std::size_t degree = 0;
};

int run_report(const ReportFlags& options) {
    if (lower_case(std::filesystem::path(options.output).extension().string()) != ".pdf") {
        throw InputError({options.output}, "the name must end in .pdf");
    }
    const std::filesystem::path program =
        std::filesystem::read_symlink("/proc/self/exe").replace_filename("dewline-report");
    if (!std::filesystem::exists(program)) {
        throw std::runtime_error(program.string() +
                                 " is missing: it is built with the console, as by tools/test");
    }
    static_cast<void>(Database(options.database));  // For its warnings.
    Process drawing(
        {.command = {program, options.database, options.output, options.model,
                     options.blend_correction ? "corrected" : "pure",
                     options.units.empty() ? "lab" : options.units, std::to_string(options.degree),
                     options.against, options.range, options.equation, options.free}});
    const int status = drawing.wait(std::chrono::hours{1}).value_or(1);
    return status <= 2 ? status : 1;
}

void declare_report(Command& command) {
    ReportFlags& options = command.runs(run_report);
    take_database(command, options.database);
    command.option("-o,--output", options.output, "A .pdf file").required();
    command.option("--model", options.model, "For the figures (default: the first that suits)");
    take_blend(command, options.blend_correction);
    command.option("--degree", options.degree, "Of a fit to the rig's plot").within(1, 15);
    take_against(command, options);
    const Option free = command.option("--free", options.free,
                                       "The constants of --equation, and their starts: a=1,b=0.8");
    command
        .option("--equation", options.equation,
                "Fit \"LEFT = RIGHT\", beside the rig file's own fits")
        .needs(free);
    take_units(command, options);
}

}  // namespace

CommandSpec report_command() {
    return {"report", "Write the figures and tables of a database as a PDF", declare_report};
}

}  // namespace dewline::cli

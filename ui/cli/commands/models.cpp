#include <fmt/core.h>

#include "reduction/correlation/model.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct ModelsFlags : JsonFlag {};

int run_models(const ModelsFlags& options) {
    static constexpr Names<Model::Kind, 3> kinds{{"condensation", "boiling", "friction"}};
    Json list = Json::array();
    for (const Model& model : models()) {
        list.push_back({{"model", model.name},
                        {"kind", kinds[model.kind]},
                        {"source", model.source},
                        {"range", model.range}});
        if (!options.json)
            fmt::print("{} ({})\n    {}\n    Range: {}\n", model.name, kinds[model.kind],
                       model.source, model.range);
    }
    if (options.json) print_json(list);
    return 0;
}

void declare_models(Command& command) {
    ModelsFlags& options = command.runs(run_models);
    take_json(command, options);
}

}  // namespace

CommandSpec models_command() {
    return {"models", "List the correlations, with their sources and ranges", declare_models};
}

}  // namespace dewline::cli

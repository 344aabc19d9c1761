#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/notice.hpp"
#include "daq/file/text_file.hpp"
#include "daq/file/write_file.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "ui/cli/command.hpp"

namespace dewline::cli {
namespace {

namespace fs = std::filesystem;

struct InitFlags {
    std::string rig;
    std::string from;
};

int run_init(const InitFlags& options) {
    const fs::path shipped = shipped_folder() / "rigs";
    std::vector<std::string> kinds;
    for (const fs::directory_entry& entry : fs::directory_iterator(shipped)) {
        if (entry.path().extension() == ".toml") kinds.push_back(entry.path().stem());
    }
    std::ranges::sort(kinds);
    const std::string kind = options.from.empty() ? "acrc" : options.from;
    if (std::ranges::count(kinds, kind) == 0)
        throw InputError("--from: unknown rig " + in_quotes(kind) + " " + suggest(kind, kinds));

    fs::path own = options.rig;
    if (own.extension() != ".toml") own /= "rig.toml";
    const fs::path matrix = own.parent_path() / (own.stem().string() + "-matrix.csv");
    // What the rig file includes, and its schematic, keep the names by which it knows them.
    const Rig rig = load_rig(shipped / (kind + ".toml"));
    std::map<fs::path, fs::path> copies{{own, rig.files.front().path}};
    for (const SourceFile& file : std::span(rig.files).subspan(1)) {
        const fs::path from = file.path;
        if (from.extension() != ".toml") continue;
        if (!copies.emplace(own.parent_path() / from.filename(), from).second)
            throw InputError({own.string()},
                             "the rig includes a file of this name: choose another");
        copies[matrix] = shipped / (from.stem().string() + "-matrix.csv");
    }
    if (const fs::path its_own = shipped / (kind + "-matrix.csv"); fs::exists(its_own))
        copies[matrix] = its_own;
    copies[own.parent_path() / fs::path(rig.display.schematic).filename()] = rig.display.schematic;

    const auto bytes = [](const fs::path& path) { return read_bytes(path, largest_fluid_file); };
    for (const auto& [to, from] : copies) {
        if (fs::exists(to) && (to == own || bytes(to) != bytes(from)))
            throw InputError({to.string()}, "it exists already, and nothing was written");
    }
    if (own.has_parent_path()) fs::create_directories(own.parent_path());
    for (const auto& [to, from] : copies) {
        write_file(to, bytes(from));
        fmt::print("{}\n", to.string());
    }
    static_cast<void>(std::fflush(stdout));
    notice(
        fmt::format("Edit {0}, and then try:\n  dewline check {0} --matrix {1}\n  dewline-console "
                    "{0} --matrix {1}",
                    own.string(), matrix.string()));
    return 0;
}

void declare_init(Command& command) {
    InitFlags& options = command.runs(run_init);
    command.option("PATH", options.rig, "A new rig file (.toml), or a folder for it").required();
    command.option("--from", options.from, "acrc (the default), padova, nist-plate, boiling, …");
}

}  // namespace

CommandSpec init_command() {
    return {"init", "Start a rig of your own from a shipped one", declare_init};
}

}  // namespace dewline::cli

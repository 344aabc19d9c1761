#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "control/rig_file/load.hpp"
#include "control/rig_file/model_file.hpp"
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
    bool list = false;
};

/// By name: the whole rigs, and the methods.
std::map<std::string, fs::path> shipped_rigs() {
    std::map<std::string, fs::path> files;
    for (const fs::directory_entry& entry :
         fs::recursive_directory_iterator(shipped_folder() / "rigs")) {
        if (entry.path().extension() == ".toml" && !entry.path().stem().has_extension())
            files[entry.path().stem()] = entry.path();
    }
    return files;
}

void list_rigs() {
    for (const bool methods : {false, true}) {
        fmt::print("{}\n", methods ? "\nMethods, for tables and logs until you add devices:"
                                   : "Whole rigs:");
        for (const auto& [name, path] : shipped_rigs()) {
            const Rig rig = load_rig(path);
            if (rig.devices.empty() == methods) fmt::print("  {:<20} {}\n", name, rig.name);
        }
    }
}

/// Nothing is written if the rig file `own` exists, or another file does and differs.
void write_copies(const std::map<fs::path, fs::path>& copies, const fs::path& own) {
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
}

int run_init(const InitFlags& options) {
    if (options.list) {
        list_rigs();
        return 0;
    }
    if (options.rig.empty())
        throw InputError("name the new rig file or its folder, or give --list");
    const std::map<std::string, fs::path> rigs = shipped_rigs();
    const std::string kind = options.from.empty() ? "acrc" : options.from;
    if (!rigs.contains(kind)) {
        std::vector<std::string> kinds;
        for (const auto& [name, path] : rigs) kinds.push_back(name);
        throw InputError("--from: unknown rig " + in_quotes(kind) + " " + suggest(kind, kinds));
    }
    const fs::path shipped = rigs.at(kind).parent_path();

    fs::path own = options.rig;
    if (own.extension() != ".toml") own /= "rig.toml";
    const fs::path matrix = own.parent_path() / (own.stem().string() + "-matrix.csv");
    // What the rig file includes, and its schematic, keep the names by which it knows them.
    const Rig rig = load_rig(shipped / (kind + ".toml"));
    std::map<fs::path, fs::path> copies{{own, rig.files.front().path}};
    for (const SourceFile& file : std::span(rig.files).subspan(1)) {
        const fs::path from = file.path;
        if (from == model_path(rig.files.front().path)) copies[model_path(own)] = from;
        if (from.extension() != ".toml" || from.stem().has_extension()) continue;
        if (!copies.emplace(own.parent_path() / from.filename(), from).second)
            throw InputError({own.string()},
                             "the rig includes a file of this name: choose another");
        copies[matrix] = shipped / (from.stem().string() + "-matrix.csv");
    }
    if (const fs::path its_own = shipped / (kind + "-matrix.csv"); fs::exists(its_own))
        copies[matrix] = its_own;
    if (!rig.display.schematic.empty())
        copies[own.parent_path() / fs::path(rig.display.schematic).filename()] =
            rig.display.schematic;
    const fs::path readings = own.parent_path() / (own.stem().string() + "-readings.csv");
    if (rig.devices.empty()) copies[readings] = shipped / (kind + "-readings.csv");

    write_copies(copies, own);
    static_cast<void>(std::fflush(stdout));
    if (rig.devices.empty()) {
        notice(fmt::format(
            "Edit {0}, and then try:\n  dewline check {0}\n  dewline reduce {0} {1} --units lab",
            own.string(), readings.string()));
        return 0;
    }
    notice(
        fmt::format("Edit {0}, and then try:\n  dewline check {0} --matrix {1}\n  dewline-console "
                    "{0} --matrix {1}",
                    own.string(), matrix.string()));
    return 0;
}

void declare_init(Command& command) {
    InitFlags& options = command.runs(run_init);
    command.option("PATH", options.rig, "A new rig file (.toml), or a folder for it");
    command.flag("--list", options.list, "Show what there is to start from");
    command.option("--from", options.from, "A whole rig or a method (default: acrc)");
}

}  // namespace

CommandSpec init_command() {
    return {"init", "Start a rig of your own from a shipped one", declare_init};
}

}  // namespace dewline::cli

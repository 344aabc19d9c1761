#include "daq/fluids/fluid_library.hpp"

#include <algorithm>
#include <cstdlib>
#include <ranges>

#include "daq/file/text_file.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "reduction/fluid/r407c_1994.hpp"
#include "reduction/mixture/mixture_fluid.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {

namespace fs = std::filesystem;

namespace {

/// In lower case, without hyphens, blanks and brackets.
std::string bare_name(std::string_view name) {
    std::string bare = lower_case(name);
    std::erase_if(
        bare, [](char c) { return std::string_view("-_ ()").find(c) != std::string_view::npos; });
    return bare;
}

/// The same for each of a fluid's everyday names.
std::string fluid_key(std::string_view name) {
    static const std::map<std::string, std::string> numbers{
        {"co2", "r744"},         {"carbondioxide", "r744"}, {"propane", "r290"},
        {"npropane", "r290"},    {"c3h8", "r290"},          {"isobutane", "r600a"},
        {"ibutane", "r600a"},    {"ammonia", "r717"},       {"nh3", "r717"},
        {"water", "r718"},       {"h2o", "r718"},           {"steam", "r718"},
        {"r1234ze", "r1234zee"}, {"r1233zd", "r1233zde"}};
    std::string key = bare_name(name);
    for (const std::string_view family : {"hfc", "hcfc", "cfc", "hfo", "hcfo"}) {
        if (key.starts_with(family)) key = "r" + key.substr(family.size());
    }
    return numbers.contains(key) ? numbers.at(key) : key;
}

}  // namespace

std::vector<fs::path> table_files(const fs::path& subfolder) {
    std::vector<fs::path> files;
    for (const fs::path& folder : {shipped_folder() / subfolder, user_folder() / subfolder}) {
        const auto known = std::ssize(files);
        std::error_code absent;
        for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
            if (entry.path().extension() == ".json") files.push_back(entry.path());
        }
        std::sort(files.begin() + known, files.end());
    }
    return files;
}

fs::path shipped_folder() {
    const fs::path programs = fs::read_symlink("/proc/self/exe").parent_path();
    const fs::path installed = programs.parent_path() / "share/dewline";
    return fs::exists(installed) ? installed : programs.parent_path().parent_path();
}

fs::path user_folder() {
    const char* data = secure_getenv("XDG_DATA_HOME");
    const char* home = secure_getenv("HOME");
    return (data != nullptr && *data == '/'
                ? fs::path(data)
                : fs::path(home != nullptr ? home : "/") / ".local/share") /
           "dewline";
}

bool same_fluid_name(std::string_view a, std::string_view b) {
    return fluid_key(a) == fluid_key(b);
}

std::vector<std::string> fluid_names() {
    std::vector<std::string> names{R407C1994().name()};
    for (const fs::path& file : table_files("fluids")) names.push_back(file.stem());
    return names;
}

std::optional<fs::path> fluid_file(std::string_view name) {
    if (name.ends_with(".json")) return name;
    if (same_fluid_name(name, R407C1994().name())) return std::nullopt;
    // A table of the user's own that is called CO2 comes before the shipped R744.
    const std::vector<fs::path> files = table_files("fluids");
    for (const fs::path& file : files | std::views::reverse) {
        if (replace_all(lower_case(name), "-", "") ==
            replace_all(lower_case(file.stem().string()), "-", ""))
            return file;
    }
    for (const fs::path& file : files) {
        if (same_fluid_name(name, file.stem().string())) return file;
    }
    if (name.find(':') != std::string_view::npos)
        throw InputError(
            "a rig's blend needs a table of its own: make it with \"dewline fluid add\" and "
            "--name");
    throw InputError("unknown fluid " + in_quotes(name) + ": choose from " + one_of(fluid_names()) +
                     ", or make a table with \"dewline fluid add\"");
}

std::shared_ptr<const Fluid> find_fluid(std::string_view name, Glide glide) {
    if (name.find(':') != std::string_view::npos && !name.ends_with(".json")) {
        const Composition blend = parse_composition(name);
        const auto same = [&](const std::string& other) {
            return same_fluid_name(blend.begin()->first, other);
        };
        if (blend.size() == 1 && std::ranges::any_of(fluid_names(), same))
            return find_fluid(blend.begin()->first, glide);
        return std::make_shared<const MixtureFluid>(*require_charge(blend));
    }
    const std::optional<fs::path> file = fluid_file(name);
    if (!file && glide != Glide::linear)
        throw InputError("R407C-1994 has the linear glide only: R407C has both");
    if (!file) return std::make_shared<const R407C1994>();
    return std::make_shared<const TableFluid>(
        parse_fluid_table(read_text(*file, largest_fluid_file), *file), glide);
}

}  // namespace dewline

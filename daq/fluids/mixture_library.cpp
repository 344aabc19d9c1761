#include "daq/fluids/mixture_library.hpp"

#include <algorithm>
#include <mutex>

#include <fmt/core.h>

#include "daq/file/text_file.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {
namespace {

/// Less than this of a component is none.
constexpr double trace = 1e-7;

/// Each file is read once, since a live prediction asks for it several times a second.
std::shared_ptr<const MixtureTable> table_in(const std::filesystem::path& file) {
    static std::mutex mutex;
    static std::map<std::filesystem::path, std::shared_ptr<const MixtureTable>> tables;
    const std::scoped_lock lock(mutex);
    std::shared_ptr<const MixtureTable>& table = tables[file];
    if (!table) {
        table = std::make_shared<const MixtureTable>(
            parse_mixture_table(read_text(file, largest_fluid_file), file));
    }
    return table;
}

}  // namespace

Composition parse_composition(std::string_view text) {
    Composition composition;
    double total = 0;
    for (const std::string& part : split(text, ',')) {
        const std::vector<std::string> halves = split(part, ':');
        if (halves.size() != 2)
            throw InputError(in_quotes(text) + ": a blend is written R32:0.3,R134a:0.7, by mass");
        const std::string name(trim(halves[0]));
        const double share = parse_quantity(halves[1], {});
        const auto twin = [&](const auto& entry) { return same_fluid_name(entry.first, name); };
        if (share < 0 || std::ranges::any_of(composition, twin))
            throw InputError(in_quotes(name) + " is named twice, or its fraction is negative");
        composition[name] = share;
        total += share;
    }
    if (std::abs(total - 1) > 1e-6)
        throw InputError(fmt::format("the mass fractions add up to {:g}, and not to 1", total));
    std::erase_if(composition, [](const auto& entry) { return entry.second < trace; });
    return composition;
}

std::vector<std::filesystem::path> mixture_files() {
    return table_files("fluids/mixtures");
}

std::shared_ptr<const Charge> find_charge(const Composition& composition) {
    std::vector<std::filesystem::path> files = mixture_files();
    std::ranges::stable_sort(
        files, {}, [](const auto& file) { return split(file.stem().string(), '+').size(); });
    for (const std::filesystem::path& file : files) {
        const std::vector<std::string> names = split(file.stem().string(), '+');
        const auto named = [&](const auto& entry) {
            return std::ranges::any_of(
                names, [&](const std::string& name) { return same_fluid_name(name, entry.first); });
        };
        if (!std::ranges::all_of(composition, named)) continue;

        Charge charge{table_in(file)};
        double total = 0;
        for (const auto& [name, share] : composition) {
            const std::vector<Component>& components = charge.table->components;
            const auto found = std::ranges::find_if(components, [&](const Component& each) {
                return same_fluid_name(each.name, name);
            });
            if (found == components.end())
                throw InputError({file}, "its name promises " + name + ", which it lacks");
            charge.fractions.at(static_cast<std::size_t>(found - components.begin())) = share;
            total += share;
        }
        for (double& share : charge.fractions) share /= total;
        return std::make_shared<const Charge>(charge);
    }
    return nullptr;
}

std::shared_ptr<const Charge> require_charge(const Composition& composition) {
    if (std::shared_ptr<const Charge> charge = find_charge(composition)) return charge;
    std::vector<std::string> names;
    for (const auto& [name, share] : composition) names.push_back(name);
    if (names.size() > 3) throw InputError("a mixture can have three components at most");
    const std::string system = join(names, "/");
    throw InputError("there is no mixture table for " + in_quotes(system) +
                     ": make one with \"dewline fluid add " + system.substr(0, 130) + "\"");
}

std::shared_ptr<const Charge> charge_of(const Fluid& fluid) {
    const Composition composition = fluid.mass_fractions();
    return composition.size() > 1 ? find_charge(composition) : nullptr;
}

}  // namespace dewline

#include "control/rig_file/load.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "control/rig/devices.hpp"
#include "control/rig_file/calibration.hpp"
#include "control/rig_file/loader.hpp"
#include "control/rig_file/model_file.hpp"
#include "daq/file/text_file.hpp"
#include "daq/fluids/fluid_library.hpp"
#include "daq/text/profile.hpp"

namespace dewline {
namespace {

using namespace loader;

constexpr std::size_t most_bytes = 1U << 20U;
constexpr std::size_t most_files = 8;

/// Takes what the file's "without" names, such as "loops.quality", out of what it includes.
void leave_out(Setting& included, Section& file) {
    for (const std::string& path : file.texts("without")) {
        const std::vector<std::string> names = split(path, '.');
        Setting* table = &included;
        for (std::size_t depth = 0; depth < names.size(); ++depth) {
            const auto found = std::ranges::find(table->children, names[depth], &Setting::name);
            // A shipped rig that is now commissioned once had these.
            static const std::set<std::string> tuning{"gain", "integral_time", "feed_forward",
                                                      "schedule", "setpoint_floor"};
            if (found == table->children.end() && depth == 2 && names[0] == "loops" &&
                tuning.contains(names[2]))
                break;
            if (found == table->children.end()) {
                file.fail("without", "the included file has no " + in_quotes(path) + " " +
                                         suggest(names[depth], names_of(table->children)));
            }
            if (depth + 1 == names.size()) table->children.erase(found);
            if (depth + 1 < names.size()) table = &*found;
        }
    }
}

Setting read_with_includes(const std::string& path, const ReadFile& read, Draft& rig) {
    std::vector<SourceFile>& files = rig.files;
    files.push_back({path, read(path)});
    Section file(parse_toml(files.back().text, path), "rig file");
    if (!file.has("format"))
        file.fail(fmt::format("a rig file starts with format = {}", rig_format));
    if (file.whole("format", 1, 1000) > rig_format) {
        file.fail("format",
                  fmt::format("this Dewline reads formats up to {}: the file needs a newer one",
                              rig_format));
    }
    if (file.whole("format", 1, 1000) > 1) rig.checked_files.insert(path);
    if (file.has("without") && !file.has("include"))
        file.fail("without", R"("without" needs "include")");
    if (!file.has("include")) return file.table();

    const std::string included = beside(file.origin(), file.text("include"));
    if (files.size() == most_files || std::ranges::count(files, included, &SourceFile::path) > 0) {
        file.fail("include",
                  fmt::format("the includes are circular, or more than {} deep", most_files));
    }
    const ReadFile read_included = [&](const std::string& name) {
        return name != included
                   ? read(name)
                   : with_origin(file.origin_of("include"), "include", [&] { return read(name); });
    };
    Setting base = read_with_includes(included, read_included, rig);

    if (file.has("without")) leave_out(base, file);
    // A device is replaced whole, since one driver's keys mean nothing to another.
    const auto devices = std::ranges::find(base.children, "devices", &Setting::name);
    const Setting* replacements = file.table().find("devices");
    if (devices != base.children.end() && replacements != nullptr) {
        std::erase_if(devices->children,
                      [&](const Setting& old) { return replacements->find(old.name) != nullptr; });
    }
    merge(base, file.table());
    return base;
}

void check_templates(Draft& rig, Section& file) {
    // A template is checked where it is used, so one that is never used is an error.
    read_each(rig, entries(rig, file, "templates", "template"), [&](const Section& pattern) {
        const auto uses_it = [&](const Setting& entry) {
            const Setting* use = entry.find("use");
            return use != nullptr && use->text == pattern.name();
        };
        const auto has_user = [&](const Setting& group) {
            return std::ranges::any_of(group.children, uses_it);
        };

        if (std::ranges::none_of(file.table().children, has_user)) pattern.fail("nothing uses it");
    });
}

std::string read_from_disk(const std::string& name) {
    if (name.starts_with(profile_prefix)) return read_profile_file(name);
    if (!name.starts_with(fluid_prefix)) return read_text(name, most_bytes);
    return read_text(fluid_file(name.substr(fluid_prefix.size())).value_or(""), largest_fluid_file);
}

ReadFile reader_of(const std::vector<SourceFile>& files) {
    return [&files](const std::string& name) {
        const auto file = std::ranges::find(files, name, &SourceFile::path);
        if (file == files.end()) throw InputError({name}, "not among the rig's stored files");
        return file->text;
    };
}

void read_scan_rate(Draft& rig, Section& file) {
    if (!file.has("scan_rate")) {
        rig.lacks_for_running.emplace_back("scan_rate");
        return;
    }
    const double rate = file.quantity("scan_rate", parse_unit("Hz"));
    if (!Interval{rig.replayed() ? 1e-4 : 0.1, 2000}.contains(rate))
        file.fail("scan_rate", "scan at 0.1 Hz to 2 kHz");
    rig.period = Seconds{1 / rate};
}

void read_parts(Draft& rig, Section& file, const std::optional<std::string>& calibrations) {
    const auto attempt = [&](const std::function<void()>& read) { rig.mistakes.attempt(read); };
    check_keys(rig, file,
               {"format",     "include",   "name",         "fluid",     "glide",        "scan_rate",
                "devices",    "templates", "channels",     "constants", "reducer",      "outputs",
                "banks",      "loops",     "steady",       "reach",     "safety",       "hook",
                "interlocks", "alarms",    "observations", "display",   "balances",     "without",
                "order",      "results",   "flags",        "stations",  "correlations", "fits",
                "simulation", "checks",    "isothermal",   "estimate"});
    attempt([&] { rig.name = file.text("name"); });
    if (!rig.mistakes.attempt([&] { read_fluid(rig, file); })) rig.mistakes.lose("fluid");
    read_devices(rig, file);
    attempt([&] { read_scan_rate(rig, file); });

    std::vector<Section> channels = stationed(rig, file, "channels", "channel");
    std::vector<Section> outputs = templated(rig, file, "outputs", "output");
    std::vector<Section> banks = entries(rig, file, "banks", "bank");
    std::vector<Section> loops = templated(rig, file, "loops", "loop");
    std::vector<Section> results = stationed(rig, file, "results", "result");
    Section reducer = file.child("reducer");
    Section safety = file.child("safety");
    check_keys(rig, safety, {"trip", "heartbeat", "guard_timeout"});

    declare_channels(rig, channels);
    rig.reducer = no_reducer();
    if (file.has("reducer")) declare_reducer(rig, reducer);
    declare_results(rig, results);
    declare_outputs(rig, outputs, safety);
    declare_banks(rig, banks);
    declare_loops(rig, loops);
    declare_constants(rig, reducer, file);
    check_station_names(rig);

    read_channels(rig, channels);
    read_results(rig, results);
    if (calibrations) {
        rig.files.push_back({*calibrations, rig.read(*calibrations)});
        attempt([&] { read_calibrations(rig, rig.files.back()); });
    }
    read_fits(rig, file);
    attempt([&] { order_steps(rig); });
    check_dimensions(rig);
    if (!rig.mistakes.any()) list_point_values(rig);
    read_outputs(rig, outputs);
    attempt([&] { check_wiring(rig); });
    attempt([&] { read_safety(rig, safety, file); });
    attempt([&] { read_loops(rig, loops); });
    for (const auto read : {read_simulation, read_flags, read_alarms, read_steadiness, read_reach,
                            read_order, read_balances, read_checks, read_substitutes,
                            read_correlations, read_observations, read_display})
        attempt([&] { read(rig, file); });
    if (!file.has("without")) check_templates(rig, file);
    if (!rig.fluid) rig.fluid = no_fluid();
    // Only the plant can say whether it has these probes and actuators.
    if (!rig.mistakes.any()) make_simulation(rig, 0);
}

/// `parts` throws at a mistake after which nothing more can be read.
Rig drafted(const std::string& path, const ReadFile& read,
            const std::function<void(Draft&, Section&)>& parts) {
    Draft rig;
    rig.read = read;
    Section file(read_with_includes(path, read, rig), "rig file");
    rig.mistakes.attempt([&] { parts(rig, file); });
    rig.mistakes.throw_any();
    return std::move(static_cast<Rig&>(rig));
}

/// A rig with no gains at all takes the model of a rig that it includes, if that still fits it.
void inherit_model(Draft& rig, const std::function<bool(const std::string&)>& exists) {
    if (std::ranges::any_of(rig.loops,
                            [](const LoopSpec& loop) { return loop.pid.gains.gain != 0; }))
        return;
    for (std::size_t i = 1; i < rig.files.size() && rig.files[i].path.ends_with(".toml"); ++i) {
        const std::string learnt = model_path(rig.files[i].path);
        if (!exists(learnt)) continue;
        try {
            const SourceFile file{learnt, rig.read(learnt)};
            const PlantModel model = parse_model(rig, file);
            if (!model.complete || model.simulated != rig.simulated()) return;
            rig.model = std::make_shared<const PlantModel>(model);
            rig.files.push_back(file);
        } catch (const InputError&) {
            rig.model = nullptr;  // Its loops then say that they have no gains.
        }
        return;
    }
}

/// `exists` tells which of the files that may stand beside a rig file are there.
Rig load(const std::string& path, const ReadFile& read,
         const std::function<bool(const std::string&)>& exists) {
    return drafted(path, read, [&](Draft& rig, Section& file) {
        const std::string calibrations = calibrations_path(path);
        read_parts(rig, file, exists(calibrations) ? std::optional(calibrations) : std::nullopt);
        const std::string learnt = model_path(path);
        if (rig.mistakes.any()) return;
        if (!exists(learnt)) return inherit_model(rig, exists);
        rig.files.push_back({learnt, read(learnt)});
        rig.model = std::make_shared<const PlantModel>(parse_model(rig, rig.files.back()));
    });
}

}  // namespace

Rig load_rig(const std::filesystem::path& path) {
    return load(path.string(), read_from_disk,
                [](const std::string& name) { return std::filesystem::exists(name); });
}

Rig load_without_model(const std::filesystem::path& path) {
    return load(path.string(), read_from_disk, [](const std::string& name) {
        return !name.ends_with(".control.toml") && std::filesystem::exists(name);
    });
}

Rig load_outputs(const std::filesystem::path& path) {
    return drafted(path.string(), read_from_disk, [](Draft& rig, Section& file) {
        read_devices(rig, file);
        std::vector<Section> outputs = templated(rig, file, "outputs", "output");
        Section safety = file.child("safety");
        declare_outputs(rig, outputs, safety);
    });
}

Rig load_rig(const std::vector<SourceFile>& files) {
    return load(files.at(0).path, reader_of(files), [&](const std::string& name) {
        return std::ranges::count(files, name, &SourceFile::path) > 0;
    });
}

Setting merged_settings(const std::vector<SourceFile>& files) {
    Draft used;
    return read_with_includes(files.at(0).path, reader_of(files), used);
}

}  // namespace dewline

#include "ui/server/metrics.hpp"

#include <fmt/core.h>

namespace dewline {
namespace {

std::string label(std::string_view name, const std::string& value) {
    const std::string escaped =
        replace_all(replace_all(replace_all(value, "\\", "\\\\"), "\"", "\\\""), "\n", "\\n");
    return fmt::format("{}=\"{}\"", name, escaped);
}

class Exposition {
public:
    explicit Exposition(const Rig& rig) : rig_(label("rig", rig.name)) {}

    void family(std::string_view name, std::string_view help) {
        name_ = fmt::format("dewline_{}", name);
        text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help,
                             name.ends_with("_total") ? "counter" : "gauge");
    }

    /// A value that is not known is left out.
    void sample(const Json& value, const std::string& labels = {}) {
        const double number =
            value.is_boolean() ? static_cast<double>(value.get<bool>()) : value.get<double>();
        if (std::isfinite(number))
            text_ += fmt::format("{}{{{}{}{}}} {}\n", name_, rig_, labels.empty() ? "" : ",",
                                 labels, number);
    }

    void single(std::string_view name, std::string_view help, const Json& value) {
        family(name, help);
        sample(value);
    }

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    std::string rig_;
    std::string name_;
    std::string text_;
};

}  // namespace

std::string metrics_text(const Rig& rig, const Json& state) {
    Exposition out(rig);
    out.family("info", "The rig's fluid, and whether it is simulated.");
    out.sample(1, label("fluid", rig.fluid->name()) + "," +
                      label("simulated", rig.simulated() ? "true" : "false"));
    out.family("state", "1 for the state that the rig is in.");
    for (const std::string name : {"safe", "armed", "tripped", "detached"})
        out.sample(state["state"] == name, label("state", name));
    if (!state.contains("signals")) return out.text();

    out.single("scans_total", "Scans made.", state["scan"]);
    out.single("missed_scans_total", "Scans that were due and never made.", state["missed_scans"]);
    const Json& timing = state["timing"];
    out.single("scan_overruns_total", "Scans that ended after the next was due.",
               timing["overruns"]);
    for (const std::string name : {"lateness", "work"}) {
        out.family("scan_" + name + "_seconds",
                   name == "work" ? "How long scans have taken." : "How late scans have begun.");
        for (const auto& [statistic, value] : timing[name].items())
            out.sample(value, label("statistic", statistic));
    }
    out.single("real_time", "1 if the scan has real-time priority.", timing["real_time"]);
    out.single("locked_memory", "1 if the service's memory is locked.", timing["locked_memory"]);
    out.single("points_total", "Points stored since the service started.", state["points"]);
    out.single("steady", "1 while the rig is steady.", state["steadiness"]["steady"]);
    out.single("matrix_rows", "Rows in the matrix.", state["matrix"]["rows"]);
    out.single("matrix_recorded_rows", "Those that are recorded.", state["matrix"]["recorded"]);
    out.family("alarm_active", "1 while an alarm's or an interlock's condition holds.");
    for (const AlarmSpec& alarm : all_alarms(rig)) {
        const auto raised = [&](const Json& each) {
            return each["name"] == alarm.name && each["active"] == true;
        };
        out.sample(std::ranges::any_of(state["alarms"], raised), label("alarm", alarm.name));
    }
    out.family("signal", "Each signal that has a value, in SI.");
    for (const auto& [name, reading] : state["signals"].items())
        out.sample(reading["value"], label("name", name));
    out.family("uncertainty", "Each result's 95 % uncertainty, in SI.");
    for (const auto& [name, reading] : state["signals"].items()) {
        if (reading.contains("U")) out.sample(reading["U"], label("name", name));
    }
    return out.text();
}

}  // namespace dewline

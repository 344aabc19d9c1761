#include <filesystem>

#include <fmt/core.h>

#include "daq/program/program_link.hpp"
#include "daq/remote/link_setup.hpp"
#include "daq/remote/variable_keys.hpp"
#include "daq/sensor/sensor_keys.hpp"

namespace dewline {
namespace {

class ProgramSetup final : public DeviceSetup {
public:
    explicit ProgramSetup(Section& section)
        : program_{.command = section.texts("command"),
                   .folder =
                       std::filesystem::absolute(path_beside(section, ".")).lexically_normal(),
                   .settings = section.child("settings").table(),
                   .start_timeout = section.time("start_timeout", Seconds{15})},
          link_{.path = join(program_.command, " "),
                .poll = Seconds{0.5},
                .timeout = Seconds{2},
                .always_lost = true} {
        if (program_.command.empty() || program_.command.front().empty())
            section.fail("command",
                         R"(give the program and its arguments, such as ["python3", "daq.py"])");
        read_poll_keys(section, link_);
        program_.timeout = link_.timeout;
        owns_ = section.text("owns", "");
    }

    [[nodiscard]] std::unique_ptr<Device> make() const override {
        return make_polled_device(make_program_link(program_), link_);
    }

    void claim(Claims& claims) const override {
        if (owns_.starts_with('/')) return claims.take_file(owns_);
        const std::string same = program_.folder + link_.path + settings_as_json(program_.settings);
        claims.take_name(
            owns_.empty() ? fmt::format("{:x}", std::hash<std::string>{}(same)) : owns_,
            link_.path);
    }

    [[nodiscard]] Seconds poll() const override { return link_.poll; }

private:
    ProgramSettings program_;
    LinkSettings link_;
    std::string owns_;
};

Unit unit_of_variable(Section& section, const Unit& unit) {
    if (!section.has("variable_unit")) return unit;
    return section.parsed("variable_unit",
                          [](const std::string& text) { return parse_unit(text); });
}

InputWiring read_program_input(Section& section, const Unit& unit) {
    const Unit theirs = unit_of_variable(section, unit);
    InputWiring wiring = read_variable_input(section, unit, theirs);
    wiring.port = variable_port(section, section.text("variable", section.name()));
    wiring.port.own = ProgramVariable{wiring.port.shown, theirs.symbol};
    return wiring;
}

OutputWiring read_program_output(Section& section, const Unit& unit) {
    const Unit theirs = unit_of_variable(section, unit);
    OutputWiring wiring = read_variable_output(section, unit, theirs);
    wiring.port.place = wiring.port.shown;
    wiring.port.own =
        ProgramVariable{wiring.port.shown, theirs.symbol, read_write_pace(section, unit, wiring)};
    return wiring;
}

}  // namespace

Driver program_driver() {
    return {.name = "program",
            .device_keys = {"command", "settings", "owns", "poll", "timeout", "start_timeout"},
            .input_keys = with_sensor_keys({"variable", "variable_unit"}),
            .output_keys = {"variable", "variable_unit", "value", "signal", "deadband",
                            "least_interval", "refresh"},
            .read_device = read_setup<ProgramSetup>,
            .read_input = read_program_input,
            .read_output = read_program_output};
}

}  // namespace dewline

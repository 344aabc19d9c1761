#include <fmt/core.h>

#include "daq/remote/link_setup.hpp"
#include "daq/remote/variable_keys.hpp"
#include "daq/sensor/sensor_keys.hpp"
#include "daq/text/text_link.hpp"

namespace dewline {
namespace {

class TextSetup final : public LinkSetup {
public:
    TextSetup(Section& section, const TextProfile& profile)
        : LinkSetup(read_text_link(section, profile.link())),
          profile_(profile),
          fillings_(profile.fillings(section)),
          dialect_(with_origin(section.origin(), section.subject(),
                               [&] { return profile.dialect(fillings_); })) {}

    std::optional<InputWiring> read_input(Section& section, const Unit& unit) const override {
        const std::string name = section.text("variable", section.name());
        const TextVariable variable = variable_in(section);
        if (variable.read.empty()) section.fail("variable", in_quotes(name) + " cannot be read");
        InputWiring wiring = read_variable_input(section, unit, variable.unit);
        wiring.port = variable_port(section, name);
        wiring.port.form = join(variable.read, "; ") + " " + variable.reply.text();
        wiring.port.own = variable;
        return wiring;
    }

    std::optional<OutputWiring> read_output(Section& section, const Unit& unit) const override {
        TextVariable variable = variable_in(section);
        OutputWiring wiring = read_variable_output(section, unit, variable.unit);
        Port& port = wiring.port;
        const std::string name = in_quotes(port.shown);
        if (variable.write.empty() && variable.on.empty())
            section.fail("variable", name + " cannot be written");
        if (variable.write.empty() != (port.kind == PortKind::digital_out))
            section.fail(
                "variable",
                name + (variable.write.empty() ? R"( is a switch, and so has no "unit" or "value")"
                                               : R"( needs a "unit" and a "value")"));
        if (port.range.low < variable.range.low - 1e-9 ||
            port.range.high > variable.range.high + 1e-9)
            section.fail("value", fmt::format("the instrument takes {} from {:g} to {:g} {}", name,
                                              variable.range.low, variable.range.high,
                                              variable.unit.symbol));
        const Setting* tolerance = section.table().find("read_back");
        if (tolerance == nullptr || tolerance->type == Setting::Type::flag)
            port.read_back_within = std::max(port.read_back_within, variable.within);
        port.read_back = port.read_back && !variable.read.empty();
        port.place = variable.write + variable.on;
        variable.pace = read_write_pace(section, unit, wiring, variable.pace);
        port.own = variable;
        return wiring;
    }

private:
    TextVariable variable_in(Section& section) const {
        const std::string name = section.text("variable", section.name());
        const Fillings given = profile_.fillings(section, fillings_);
        return with_origin(section.origin_of("variable"), section.subject(),
                           [&] { return profile_.variable(name, given); });
    }

    [[nodiscard]] std::unique_ptr<Link> make_link() const override {
        return make_text_link(link(), dialect_);
    }

    TextProfile profile_;
    Fillings fillings_;
    Dialect dialect_;
};

std::shared_ptr<const DeviceSetup> read_text_device(Section& section, const KeepFile& keep) {
    const std::string file = profile_file(section);
    const std::string text =
        with_origin(section.origin_of("profile"), section.subject(), [&] { return keep(file); });
    return std::make_shared<const TextSetup>(section, TextProfile(text, file));
}

/// For a replay, which has no instrument: only the output's values matter.
OutputWiring read_output_alone(Section& section, const Unit& unit) {
    Setting values = section.table();
    std::erase_if(values.children, [](const Setting& each) { return each.name == "signal"; });
    Section alone(values, section.subject());
    section.pass_over();
    return read_variable_output(alone, unit, unit);
}

}  // namespace

Driver text_driver() {
    return {.name = "text",
            .device_keys = with_text_link_keys({"profile", "with"}),
            .input_keys = with_sensor_keys({"variable", "channel", "with"}),
            .output_keys = {"variable", "channel", "with", "value", "signal", "deadband",
                            "least_interval", "refresh"},
            .read_output = read_output_alone,
            .output_mark = "variable",
            .read_device_and_files = read_text_device};
}

}  // namespace dewline

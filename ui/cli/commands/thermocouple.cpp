#include "daq/sensor/thermocouple.hpp"

#include <fmt/core.h>

#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct ThermocoupleFlags : JsonFlag {
    std::string type;
    std::string emf;
    std::string cold_junction;
};

int run_thermocouple(const ThermocoupleFlags& options) {
    const ThermocoupleType type = thermocouple_names.parse(options.type, "thermocouple type");
    const Thermocouple sensor(type);
    const Unit celsius = parse_unit("C");
    const double emf = option_value("--emf", options.emf, parse_unit("mV"));
    const double junction = options.cold_junction.empty()
                                ? ice_point
                                : option_value("--cold-junction", options.cold_junction, celsius);
    if (std::isnan(sensor.emf(junction))) {
        throw InputError(
            fmt::format("--cold-junction: {} is beyond type {} (a bare number is in kelvins)",
                        format_quantity(junction, celsius), thermocouple_names[type]));
    }
    const Reading reading = sensor.convert(emf, junction);
    if (!usable(reading.status)) {
        throw InputError(fmt::format(
            "--emf: {} is outside the range of type {}, {} to {} (a bare number is in volts)",
            format_quantity(emf, parse_unit("mV")), thermocouple_names[type],
            format_quantity(sensor.range().low, celsius, 5),
            format_quantity(sensor.range().high, celsius, 5)));
    }
    if (options.json)
        print_json({{"T", reading.value},
                    {"type", thermocouple_names[type]},
                    {"emf", emf},
                    {"cold_junction", junction}});
    if (!options.json)
        fmt::print("{:.3f} C ({:.3f} K)\n", celsius.from_si(reading.value), reading.value);
    return 0;
}

void declare_thermocouple(Command& command) {
    ThermocoupleFlags& options = command.runs(run_thermocouple);
    take_json(command, options);
    command.option("TYPE", options.type, "B, E, J, K, N, R, S or T").required();
    command.option("--emf", options.emf, "Such as 1.403mV").required();
    command.option("--cold-junction", options.cold_junction, "Default 0C");
}

}  // namespace

CommandSpec thermocouple_command() {
    return {"thermocouple", "Convert a voltage by ITS-90", declare_thermocouple};
}

}  // namespace dewline::cli

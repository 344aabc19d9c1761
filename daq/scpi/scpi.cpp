#include "daq/scpi/scpi.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace dewline {

bool is_scpi_scanner(std::string_view name) {
    return std::ranges::any_of(std::array{"970A", "972A", "DAQ973A"}, [&](const char* model) {
        return name.find(model) != std::string_view::npos;
    });
}

std::vector<std::string> scpi_setup(std::span<const ScannerPort> ports) {
    // *RST is left out, since it would open the relays of any switching module.
    std::vector<std::string> commands{"ABOR", "*CLS"};
    std::vector<std::string> channels;
    for (const ScannerPort& port : ports) {
        const std::string list = fmt::format("(@{})", port.channel);
        channels.push_back(std::to_string(port.channel));
        const bool thermocouple = port.function.starts_with("TC,");
        if (thermocouple) {
            commands.push_back(fmt::format("CONF:TEMP {},{}", port.function, list));
            commands.push_back("UNIT:TEMP C," + list);
            commands.push_back("SENS:TEMP:TRAN:TC:CHEC ON," + list);
        } else {
            commands.push_back(fmt::format("CONF:{} {}", port.function, list));
        }
        const auto set = [&](const std::string& what, double value) {
            if (!std::isnan(value))
                commands.push_back(fmt::format("{} {:g},{}", what, value, list));
        };
        const std::string function = "SENS:" + (thermocouple ? "TEMP" : port.function);
        set(function + ":NPLC", port.integration);
        set(function + ":RANG", port.full_scale);
        set("ROUT:CHAN:DEL", port.delay);
        if (!std::isnan(port.junction))
            commands.push_back(function + ":TRAN:TC:RJUN:TYPE FIX," + list);
        set(function + ":TRAN:TC:RJUN", std::round(1e3 * (port.junction - ice_point)) / 1e3);
    }
    // Each CONF replaces the scan list and resets the format, so these come last.
    commands.insert(commands.end(), {"ROUT:SCAN (@" + join(channels, ",") + ")", "TRIG:SOUR IMM",
                                     "TRIG:COUN 1", "FORM:READ:CHAN ON"});
    return commands;
}

std::map<unsigned, Link::Answer> parse_scpi_scan(std::string_view line) {
    const std::vector<std::string> fields = split(trim(line), ',');
    std::map<unsigned, Link::Answer> answers;
    for (std::size_t i = 0; i + 1 < fields.size(); i += 2) {
        const std::optional<double> value = parse_number(trim(fields[i]));
        const double channel = parse_number(trim(fields[i + 1])).value_or(0);
        // A reading always has its exponent, so one that lost its tail cannot pass.
        const bool whole = fields[i].size() > 4 && fields[i][fields[i].size() - 4] == 'E';
        if (!value || !whole || !Interval{101, 999}.contains(channel) ||
            channel != std::floor(channel))
            break;
        // An overload is ±9.9E+37, and 9.91E+37 is no number at all.
        const bool overload = std::abs(*value) > 9e37;
        answers[static_cast<unsigned>(channel)] = {
            overload ? Link::Answer::Kind::overload : Link::Answer::Kind::value, *value};
    }
    if (answers.empty() || 2 * answers.size() != fields.size())
        throw DeviceError("the scan " + in_quotes(line) +
                          " is not pairs of a reading and a channel");
    return answers;
}

bool is_scpi_all_clear(std::string_view line) {
    return line.find(',') != std::string_view::npos &&
           parse_number(trim(line.substr(0, line.find(',')))) == 0.0;
}

}  // namespace dewline

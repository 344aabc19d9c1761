#include <fmt/core.h>
#include <unistd.h>

#include "daq/table/table.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/client.hpp"
#include "ui/server/token_path.hpp"
#include "ui/service/notice.hpp"

namespace dewline::cli {
namespace {

class Remote {
public:
    explicit Remote(const Options& options)
        : service_(ServiceAddress::parse(options.listen.empty()
                                             ? "127.0.0.1:" + std::to_string(default_port)
                                             : options.listen)),
          ca_file_(options.certificate),
          token_(client_token(service_.host, service_.port, options.token_file)) {}

    /// Throws what the service objects to.
    [[nodiscard]] std::string ask(const std::string& method, const std::string& target,
                                  const std::string& body = {}) const {
        const HttpResponse answer = fetch(
            service_, ca_file_,
            {.method = method, .path = target, .authorization = "Bearer " + token_, .body = body});
        if (answer.status == 200) return answer.body;
        const std::string cause = printable(
            parse_json(answer.body).value("error", "status " + std::to_string(answer.status)));
        if (answer.status == 400 || answer.status == 404) throw InputError(cause);
        throw std::runtime_error(cause);
    }

    [[nodiscard]] Json get(const std::string& route) const {
        return parse_json(ask("GET", "/api/" + route));
    }

private:
    ServiceAddress service_;
    std::string ca_file_;
    std::string token_;
};

std::string shown(const Json& value, const Json& signal, const char* unit_key) {
    if (!value.is_number()) return "-";
    const Unit unit = parse_unit(signal[unit_key].get<std::string>());
    return format_quantity(value, signal["difference"] == true ? unit.as_difference() : unit, 6);
}

void print_status(const Json& rig, const Json& state) {
    fmt::print("{}{}: {}\n", printable(rig["name"]), rig["simulated"] == true ? " (SIMULATED)" : "",
               state["state"].get<std::string>());
    if (rig["attached"] != true) return;
    for (const Json& alarm : state["alarms"])
        fmt::print("Alarm: {}\n", printable(alarm["message"]));
    if (state["controller"].is_string())
        fmt::print("In control: {}\n", printable(state["controller"]));
    const Json& matrix = state["matrix"];
    fmt::print("Matrix: {}, {} of {} rows recorded\n{}\n", matrix["activity"].get<std::string>(),
               matrix["recorded"].get<int>(), matrix["rows"].get<int>(),
               state["steadiness"]["steady"] == true
                   ? "Steady"
                   : "Not steady: " + printable(state["steadiness"]["waiting_for"]));
    for (const Json& signal : rig["signals"]) {
        const std::string name = signal["name"];
        if (std::ranges::count(rig["display"]["headline"], signal["name"]) > 0)
            fmt::print("  {:<12} {}\n", name,
                       shown(state["signals"][name]["value"], signal, "unit"));
    }
}

void print_raw(const Json& rig, const Json& state) {
    Sheet sheet{.headings = {"channel", "terminal", "signal", "value", "status", "age [s]"}};
    for (const Json& signal : rig["signals"]) {
        if (!signal.contains("raw_unit") || !state.contains("signals")) continue;
        const Json& reading = state["signals"][signal["name"].get<std::string>()];
        sheet.rows.push_back(
            {signal["name"].get<std::string>(), signal["terminal"].get<std::string>(),
             shown(reading["raw"], signal, "raw_unit"), shown(reading["value"], signal, "unit"),
             reading["status"].get<std::string>(), reading["age"].get<double>()});
    }
    print_table(sheet);
}

Json arguments_of(std::span<const std::string> words) {
    constexpr std::array texts{"note",  "rejected", "text",   "source", "loop",
                               "alarm", "channel",  "output", "name"};
    Json object = Json::object();
    for (const std::string& word : words) {
        const std::size_t equals = word.find('=');
        if (equals == std::string::npos)
            throw InputError(in_quotes(word) + ": a command takes KEY=VALUE");
        const std::string key = word.substr(0, equals);
        const std::string value = word.substr(equals + 1);
        object[key] = value;
        if (std::ranges::count(texts, key) > 0) continue;
        if (const std::optional<double> number = parse_number(value)) object[key] = *number;
        if (value == "true" || value == "false") object[key] = value == "true";
    }
    return object;
}

}  // namespace

int ctl(const Options& options) {
    const Remote remote(options);
    const std::string& verb = options.words.at(0);
    const std::span rest = std::span(options.words).subspan(1);
    if (verb == "status" || verb == "raw") {
        const Json state = remote.get("state");
        if (options.json) print_json(state);
        if (!options.json) (verb == "raw" ? print_raw : print_status)(remote.get("rig"), state);
        return 0;
    }
    if ((verb == "get" || verb == "load") && rest.size() != 1)
        throw InputError("get takes one route, and load one file");
    if (verb == "get") {
        fmt::print("{}", remote.ask("GET", rest[0].starts_with('/') ? rest[0] : "/api/" + rest[0]));
        return 0;
    }
    const Json arguments = verb == "load" ? Json{{"text", table_texts(rest[0], {}).front().text},
                                                 {"source", rest[0]},
                                                 {"keep_order", options.keep_order}}
                                          : arguments_of(rest);
    const std::string answer = remote.ask(
        "POST", fmt::format("/api/commands/{}?who=ctl-{}", verb, getuid()), to_text(arguments));
    if (options.json) fmt::print("{}\n", answer);
    if (verb != "arm") return 0;
    for (const Json& warning : remote.get("rig").value("warnings", Json::array()))
        notice("Warning: " + printable(warning));
    return 0;
}

}  // namespace dewline::cli

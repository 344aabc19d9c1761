#include <future>

#include <fmt/core.h>
#include <unistd.h>

#include "control/runtime/notice.hpp"
#include "daq/table/table.hpp"
#include "ui/cli/print.hpp"
#include "ui/cli/remote.hpp"
#include "ui/server/token_path.hpp"

namespace dewline::cli {
namespace {

struct CtlFlags : JsonFlag, Credentials {
    std::vector<std::string> words;
    std::string listen;
    std::string name;
    bool keep_order = false;
};

struct Found {
    Remote remote;
    std::string name;
    bool simulated = false;

    [[nodiscard]] std::string describe() const {
        return fmt::format("{}{} at {}", printable(name), simulated ? " (SIMULATED)" : "",
                           remote.address());
    }
};

Found named_in(const Remote& remote, const Json& answer, const char* key) {
    return {remote, answer.value(key, "A rig"), answer.value("simulated", false)};
}

Remote at_default_port(const CtlFlags& options) {
    return {"127.0.0.1:" + std::to_string(default_port), options};
}

/// The one that is named, or else the only one, or else the one on the default port.
Remote choose(const CtlFlags& options) {
    if (!options.listen.empty() && options.name.empty()) return {options.listen, options};
    std::vector<Found> rigs;
    for (const Remote& remote : options.listen.empty()
                                    ? local_services(options)
                                    : std::vector<Remote>{{options.listen, options}}) {
        try {
            const Json rig = remote.get("rig");
            if (rig["attached"] == true && (options.name.empty() || rig["name"] == options.name))
                rigs.push_back(named_in(remote, rig, "name"));
        } catch (const NoService&) {  // NOLINT(bugprone-empty-catch): it was killed.
        } catch (const std::runtime_error& error) {
            notice(fmt::format("Note: {}: {}", remote.address(), error.what()));
        }
    }
    if (rigs.size() == 1) return rigs.front().remote;
    if (rigs.empty() && options.name.empty()) return at_default_port(options);
    if (rigs.empty())
        throw std::runtime_error("no rig named " + in_quotes(options.name) + " is running");
    std::vector<std::string> all;
    all.reserve(rigs.size());
    for (const Found& rig : rigs) all.push_back(rig.describe());
    const std::string several =
        "several rigs are running, so choose with --rig or --connect: " + join(all, "; ");
    const auto usual =
        std::ranges::find(rigs, default_port, [](const Found& rig) { return rig.remote.port(); });
    if (usual == rigs.end()) throw InputError(several);
    notice("Note: " + several);
    return usual->remote;
}

/// Says which rig it reached, and returns the exit status.
int send_command(const Remote& remote, const std::string& verb, const Json& arguments, bool json) {
    const std::string text = remote.ask(
        "POST", fmt::format("/api/commands/{}?who=ctl-{}", verb, getuid()), to_text(arguments));
    if (json) fmt::print("{}\n", text);
    const Json answer = parse_json(text);
    const std::string outputs = answer.value("outputs", "");
    const bool doubtful = outputs == "pending" || outputs == "unsafe";
    std::string outcome = doubtful ? ", but THE OUTPUTS MAY STILL BE ON" : "";
    if (outputs == "safe") outcome = ", and the safe values were read back";
    if (outputs == "written") outcome = ", but not every output can be read back";
    if (const auto left = answer.value("left_on", std::vector<std::string>{}); !left.empty())
        outcome += ". STILL ON, since it is not in [safety] trip: " + printable(join(left, ", "));
    notice(fmt::format("{}: {} done{}", named_in(remote, answer, "rig").describe(), verb, outcome));
    return doubtful ? 1 : 0;
}

/// A stop is never held up by a question of which rig was meant, nor by a service that hangs.
int stop_all(const CtlFlags& options) {
    std::vector<std::future<std::optional<int>>> stops;
    std::vector<Remote> services = local_services(options);
    if (std::ranges::count(services, default_port, &Remote::port) == 0 &&
        secure_getenv("DEWLINE_RUNTIME_DIR") == nullptr)
        services.push_back(at_default_port(options));
    stops.reserve(services.size());
    for (const Remote& remote : services) {
        stops.push_back(std::async(std::launch::async, [&]() -> std::optional<int> {
            try {
                return send_command(remote, "stop", Json::object(), options.json);
            } catch (const NoService&) {
                return std::nullopt;
            } catch (const InputError&) {
                return std::nullopt;  // It only shows a database.
            } catch (const std::runtime_error& error) {
                notice(fmt::format("{} WAS NOT STOPPED: {}", remote.address(), error.what()));
                return 1;
            }
        }));
    }
    std::optional<int> worst;
    for (auto& stop : stops) worst = std::max(worst, stop.get());
    return worst ? *worst
                 : send_command(at_default_port(options), "stop", Json::object(), options.json);
}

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

int run_ctl(const CtlFlags& options) {
    const std::string& verb = options.words.at(0);
    if (verb == "stop" && options.listen.empty() && options.name.empty()) return stop_all(options);
    const Remote remote = choose(options);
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
    const int status = send_command(remote, verb, arguments, options.json);
    if (verb != "arm") return status;
    for (const Json& warning : remote.get("rig").value("warnings", Json::array()))
        notice("Warning: " + printable(warning));
    return 0;
}

void declare_ctl(Command& command) {
    CtlFlags& options = command.runs(run_ctl);
    take_json(command, options);
    command
        .option("WORDS", options.words,
                "status, raw, get ROUTE, load MATRIX, or a command with KEY=VALUE")
        .required();
    command.option("--connect", options.listen,
                   "HOST:PORT or https://HOST:PORT (default: the rig that is running here)");
    command.option("--rig", options.name, "Which rig, by its name. Without it, stop reaches all");
    command.option("--token-file", options.token_file, "For a service of another user or machine");
    command.option("--ca-file", options.certificate, "The certificate to trust");
    take_order(command, options.keep_order);
    command.footer("Such as: dewline ctl setpoint loop=wall value=3.5K");
}

}  // namespace

CommandSpec ctl_command() {
    return {"ctl", "Read or command a running service", declare_ctl};
}

}  // namespace dewline::cli

#include <fmt/core.h>

#include "control/runtime/notice.hpp"
#include "daq/text/conversation.hpp"
#include "ui/cli/instrument_flags.hpp"
#include "ui/cli/print.hpp"

namespace dewline::cli {
namespace {

struct TryFlags : InstrumentFlags {
    std::string profile;
    std::vector<std::string> read;
    std::vector<std::string> set;
};

struct Trial {
    std::string name;
    TextVariable variable;
    std::optional<double> value;
};

void show_exchange(bool sent, std::string_view bytes) {
    std::string shown;
    for (const char byte : bytes) {
        const std::size_t named = std::string_view("\r\n\t\\").find(byte);
        if (named != std::string_view::npos)
            shown += std::string{'\\', "rnt\\"[named]};
        else if (byte < ' ' || byte == '\x7f')
            shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
        else
            shown += byte;
    }
    fmt::print("  {} {}\n", sent ? '>' : '<', shown);
    static_cast<void>(std::fflush(stdout));
}

double value_to_set(const std::string& name, const TextVariable& variable,
                    const std::string& text) {
    if (variable.write.empty() && variable.on.empty())
        throw InputError("--set: " + in_quotes(name) + " cannot be written");
    const double value = variable.unit.from_si(option_value("--set " + name, text, variable.unit));
    if (variable.write.empty() && value != 0 && value != 1)
        throw InputError("--set: the switch " + in_quotes(name) + " takes 0 or 1");
    if (value < variable.range.low || value > variable.range.high)
        throw InputError(
            fmt::format("--set: {:g} {} is beyond the range of {} (a bare number is SI)", value,
                        variable.unit.symbol, in_quotes(name)));
    return value;
}

std::vector<Trial> trials_of(const TextProfile& profile, const Fillings& fillings,
                             const TryFlags& options) {
    std::vector<Trial> trials;
    for (const auto& [name, text] : pairs_in(options.set, "--set takes VARIABLE=VALUE")) {
        const TextVariable variable = profile.variable(name, fillings);
        trials.push_back({name, variable, value_to_set(name, variable, text)});
    }
    for (const std::string& name : options.read)
        trials.push_back({name, profile.variable(name, fillings)});
    if (!trials.empty()) return trials;
    for (const std::string& name : profile.variables()) {
        try {
            trials.push_back({name, profile.variable(name, fillings)});
        } catch (const InputError& error) {
            notice(printable(
                fmt::format("{} is left out: {}, which --with gives", name, error.what())));
        }
    }
    return trials;
}

void carry_out(Conversation& talk, const Trial& trial) {
    const TextVariable& variable = trial.variable;
    for (const std::string& command : variable.setup) talk.command(command);
    if (trial.value) talk.command(variable.command_for(*trial.value));
    if (variable.read.empty()) return;
    std::string reply;
    const Link::Answer answer = talk.read(variable, reply);
    fmt::print("{} = {}\n", printable(trial.name),
               answer.kind == Link::Answer::Kind::value
                   ? std::string(trim(fmt::format("{:g} {}", answer.value, variable.unit.symbol)))
                   : "an overload");
}

int run_try(const TryFlags& options) {
    const std::string file = options.profile.ends_with(".toml")
                                 ? options.profile
                                 : std::string(profile_prefix) + options.profile;
    const TextProfile profile(read_profile_file(file), file);
    Section device = as_device(options);
    const Fillings fillings = profile.fillings(device);
    const std::vector<Trial> trials = trials_of(profile, fillings, options);
    Claims claims;
    const LinkSettings link = claim_link(device, profile.link(), claims);
    device.finish();
    if (!profile.tested().empty()) notice(printable(profile.name() + ". " + profile.tested()));
    try {
        Conversation talk(link, profile.dialect(fillings), show_exchange);
        fmt::print("It is {}\n", printable(talk.identity()));
        for (const std::string& command : talk.dialect().setup) talk.command(command);
        int status = 0;
        for (const Trial& trial : trials) {
            try {
                carry_out(talk, trial);
            } catch (const DeviceError& error) {
                fmt::print("{} FAILED: {}\n", printable(trial.name), printable(error.what()));
                status = 1;
            }
        }
        if (!options.set.empty()) notice("What was set stays set. No guard makes it safe");
        return status;
    } catch (const DeviceError& error) {
        throw DeviceError(link.address() + ": " + error.what());
    }
}

void declare_try(Command& command) {
    TryFlags& options = command.runs(run_try);
    command.option("PROFILE", options.profile, "A shipped profile's name, or a .toml file")
        .required();
    take_instrument(command, options).required();
    command.option("--read", options.read, "A variable to read (default: all)");
    command.option("--set", options.set, "Write a variable and read it back, such as setpoint=25C");
}

}  // namespace

CommandSpec try_command() {
    return {"try", "Try an instrument's profile, and show each exchange", declare_try};
}

}  // namespace dewline::cli

#include "control/rig_file/load.hpp"
#include "control/runtime/make_safe.hpp"
#include "control/runtime/notice.hpp"
#include "ui/cli/flags.hpp"

namespace dewline::cli {
namespace {

struct SafeFlags {
    std::string rig;
};

int run_safe(const SafeFlags& options) {
    const Rig rig = load_rig(options.rig);
    const SafeOutcome outcome = make_outputs_safe(rig, Seconds{2});
    notice(outcome.message);
    return outcome.good ? 0 : 1;
}

void declare_safe(Command& command) {
    SafeFlags& options = command.runs(run_safe);
    take_rig(command, options.rig);
    command.after_failure([command] {
        const std::vector<std::string> rig = command.typed("RIG");
        return rig.empty() ? "" : make_safe_after_failure(rig.front()).message;
    });
}

}  // namespace

CommandSpec safe_command() {
    return {"safe", "Write the safe value to every output, and exit", declare_safe};
}

}  // namespace dewline::cli

#include "control/runtime/guard.hpp"

#include "ui/cli/command.hpp"

namespace dewline::cli {
namespace {

struct NoFlags {};

void declare_guard(Command& command) {
    command.runs<NoFlags>([](const NoFlags& /*options*/) { return run_guard(); });
}

}  // namespace

/// The service starts this, and no user does.
CommandSpec guard_command() {
    return {"guard", "", declare_guard};
}

}  // namespace dewline::cli

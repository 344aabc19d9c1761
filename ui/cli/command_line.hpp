#pragma once

namespace dewline {

/// Returns 0 for done, 1 for failed or incomplete, and 2 for bad usage or input.
int run_command_line(int argc, char** argv);

}  // namespace dewline

#pragma once

#include <optional>
#include <string>
#include <vector>

#include <sys/types.h>

#include "daq/reading.hpp"

namespace dewline {

struct Launch {
    /// The program, which is looked for on PATH if it has no slash, and its arguments.
    std::vector<std::string> command;
    /// "NAME=value", added to this process's environment.
    std::vector<std::string> environment;
    /// Descriptors for the child's standard streams. −1 is /dev/null.
    int input = -1;
    int output = -1;
    int error = 2;
    /// Where it starts, if not where this process is.
    std::string folder;
};

/// A child in a session of its own, with no signal blocked or ignored, and none of this process's
/// other descriptors. No shell is involved. It is killed on destruction, unless released.
class Process {
public:
    /// Throws std::system_error.
    explicit Process(const Launch& launch);
    ~Process();
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;

    [[nodiscard]] pid_t id() const { return id_; }

    /// The exit status, or 128 plus the signal that ended it, or nothing if it is still running.
    std::optional<int> wait(Seconds patience);

    /// Leaves it running.
    void release() { status_ = status_.value_or(0); }

private:
    pid_t id_ = 0;
    std::optional<int> status_;
};

}  // namespace dewline

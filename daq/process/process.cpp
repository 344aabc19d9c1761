#include "daq/process/process.hpp"

#include <algorithm>
#include <csignal>
#include <system_error>
#include <thread>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace dewline {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
    std::vector<char*> pointers;
    pointers.reserve(texts.size() + 1);
    for (std::string& text : texts) pointers.push_back(text.data());
    pointers.push_back(nullptr);
    return pointers;
}

}  // namespace

Process::Process(const Launch& launch) {
    std::vector<std::string> arguments = launch.command;
    std::vector<std::string> environment = launch.environment;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        const std::string_view name = text.substr(0, text.find('=') + 1);
        const auto replaces = [&](const std::string& added) { return added.starts_with(name); };
        if (std::ranges::none_of(launch.environment, replaces)) environment.emplace_back(text);
    }

    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    int stream = 0;
    for (const int descriptor : {launch.input, launch.output, launch.error}) {
        if (descriptor < 0)
            posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
        if (descriptor >= 0 && descriptor != stream)
            posix_spawn_file_actions_adddup2(&files, descriptor, stream);
        ++stream;
    }
    posix_spawn_file_actions_addclosefrom_np(&files, stream);
    if (!launch.folder.empty()) posix_spawn_file_actions_addchdir_np(&files, launch.folder.c_str());

    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    const int error = posix_spawnp(&id_, arguments.at(0).c_str(), &files, &attributes,
                                   pointers_to(arguments).data(), pointers_to(environment).data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error != 0)
        throw std::system_error(error, std::generic_category(), "cannot run " + arguments[0]);
}

Process::~Process() {
    if (status_) return;
    kill(-id_, SIGKILL);
    waitpid(id_, nullptr, 0);
}

std::optional<int> Process::wait(Seconds patience) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!status_) {
        int status = 0;
        const pid_t ended = waitpid(id_, &status, WNOHANG);
        if (ended != 0) {
            status_ = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
        } else if (std::chrono::steady_clock::now() >= deadline) {
            break;
        } else {
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        }
    }
    return status_;
}

}  // namespace dewline

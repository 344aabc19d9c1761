#include "control/runtime/guard.hpp"

#include <array>
#include <csignal>
#include <system_error>

#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#include "control/rig_file/load.hpp"
#include "control/runtime/hook.hpp"
#include "control/runtime/make_safe.hpp"
#include "control/runtime/notice.hpp"
#include "control/utc.hpp"

namespace dewline {
namespace {

using Clock = std::chrono::steady_clock;

// The service sends its process id and the rig's files, each ended by a zero byte, and then an
// empty one. After that the link carries single bytes, and the guard echoes every beat.
constexpr char alive = '.';
constexpr char dismissed = 'q';
constexpr Seconds start_patience{20};
constexpr Seconds device_patience{30};

enum class Heard : std::uint8_t { something, silence, end };

Heard receive(int link, std::string& into, Seconds patience) {
    pollfd waiting{link, POLLIN, 0};
    int ready = 0;
    do {
        ready = poll(&waiting, 1, static_cast<int>(1000 * patience.count()));
    } while (ready < 0 && errno == EINTR);
    if (ready == 0) return Heard::silence;
    std::array<char, 4096> bytes{};
    const ssize_t count = read(link, bytes.data(), bytes.size());
    if (count <= 0) return Heard::end;
    into.append(bytes.data(), static_cast<std::size_t>(count));
    return Heard::something;
}

void send_byte(int link, char byte) {
    send(link, &byte, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

std::string take_field(std::string& heard) {
    while (heard.find('\0') == std::string::npos) {
        if (receive(STDIN_FILENO, heard, start_patience) != Heard::something) {
            throw InputError("the guard is started by the service, and not by hand");
        }
    }
    std::string field = heard.substr(0, heard.find('\0'));
    heard.erase(0, field.size() + 1);
    return field;
}

/// Returns why the guard has to act, or nothing if it was dismissed.
Refusal watch(pid_t service, Seconds timeout) {
    send_byte(STDIN_FILENO, alive);
    for (Seconds patience = start_patience;; patience = timeout) {
        std::string heard;
        const Heard outcome = receive(STDIN_FILENO, heard, patience);
        if (outcome == Heard::end) return "the service ended without making the rig safe";
        if (outcome == Heard::silence) {
            // Once the service is gone its id may be reused, and we have another parent.
            if (getppid() == service) kill(service, SIGKILL);
            return fmt::format("the service made no scan for {:g} s, and was ended",
                               patience.count());
        }
        if (heard.find(dismissed) != std::string::npos) return {};
        send_byte(STDIN_FILENO, alive);
    }
}

}  // namespace

int run_guard() {
    prctl(PR_SET_NAME, "dewline-guard");
    // Whatever ends the service must leave the guard to finish.
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGPIPE})
        static_cast<void>(std::signal(signal, SIG_IGN));
    std::string heard;
    const auto service = static_cast<pid_t>(parse_number(take_field(heard)).value_or(-1));
    std::vector<SourceFile> files;
    for (std::string path = take_field(heard); !path.empty(); path = take_field(heard)) {
        files.push_back({path, take_field(heard)});
    }
    const Rig rig = load_rig(files);

    const Refusal cause = watch(service, rig.safety.guard_timeout);
    if (!cause) return 0;
    const SafeOutcome outcome = rig.simulated()
                                    ? SafeOutcome{true, "The rig was simulated, and ended with it"}
                                    : make_outputs_safe(rig, device_patience, service);
    // The hook comes first, since a terminal can block.
    const Event alarm{EventKind::alarm,   "service-lost", *cause + ". " + outcome.message,
                      Severity::critical, true,           {{}, utc_now()}};
    const Refusal failure = run_hook(rig, alarm);
    notice("guard: " + alarm.message);
    if (failure) notice("guard: " + *failure);
    return outcome.good ? 0 : 1;
}

GuardLink::GuardLink(const Rig& rig, const std::string& program)
    : timeout_(rig.safety.guard_timeout) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot start the guard");
    }
    link_ = FileDescriptor(ends[0]);
    {
        const FileDescriptor far_end(ends[1]);
        process_ = std::make_unique<Process>(
            Launch{.command = {program, "guard"}, .input = far_end.get()});
    }
    std::string orders = std::to_string(getpid()) + '\0';
    for (const SourceFile& file : rig.files) orders += file.path + '\0' + file.text + '\0';
    orders += '\0';
    std::string answer;
    if (send(link_.get(), orders.data(), orders.size(), MSG_NOSIGNAL) != std::ssize(orders) ||
        receive(link_.get(), answer, start_patience) != Heard::something) {
        throw std::runtime_error("the guard process did not start");
    }
    last_answer_ = Clock::now();
}

bool GuardLink::beat() {
    send_byte(link_.get(), alive);
    std::string answer;
    const Heard heard = receive(link_.get(), answer, Seconds{});
    if (heard == Heard::something) last_answer_ = Clock::now();
    return heard != Heard::end && Clock::now() - last_answer_ < timeout_ + Seconds{1};
}

void GuardLink::dismiss() {
    send_byte(link_.get(), dismissed);
    process_->wait(Seconds{2});
}

void GuardLink::abandon() {
    process_->release();
    // With the link closed the guard acts at once, and does not take the service for hung.
    link_ = FileDescriptor();
}

}  // namespace dewline

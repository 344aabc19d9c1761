#include "daq/device/claim.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <memory>
#include <system_error>

#include <fmt/core.h>
#include <netdb.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

namespace dewline {
namespace {

int owner_of(const sockaddr* address, socklen_t length) {
    const int link = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    ucred owner{};
    socklen_t size = sizeof owner;
    if (connect(link, address, length) == 0)
        getsockopt(link, SOL_SOCKET, SO_PEERCRED, &owner, &size);
    close(link);
    return owner.pid;
}

}  // namespace

DeviceInUse::DeviceInUse(const std::string& device, int its_owner)
    : DeviceError(fmt::format("{}: in use by another Dewline{}", device,
                              its_owner > 0 ? fmt::format(", process {}", its_owner) : "")),
      owner(its_owner) {}

void Claims::take(const std::string& key, const std::string& device) {
    if (std::ranges::any_of(held_, [&](const auto& each) { return each.first == key; })) return;
    sockaddr_un place{.sun_family = AF_UNIX};
    // The end of a long path is what tells it from others.
    const std::string name =
        "dewline/" + key.substr(key.size() - std::min<std::size_t>(key.size(), 96));
    name.copy(&place.sun_path[1], name.size());
    const auto* address = reinterpret_cast<const sockaddr*>(&place);
    const auto length = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + name.size());

    const int claim = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (bind(claim, address, length) == 0 && listen(claim, SOMAXCONN) == 0) {
        held_.emplace_back(key, claim);
        return;
    }
    const int error = errno;
    close(claim);
    if (error == EADDRINUSE) throw DeviceInUse(device, owner_of(address, length));
    throw DeviceError(device + ": cannot claim it: " + std::generic_category().message(error));
}

void Claims::take_file(const std::string& path) {
    // By its name too, since a serial adapter that is plugged in again can have another number.
    take(std::filesystem::absolute(path).lexically_normal().string(), path);
    struct stat status{};
    if (stat(path.c_str(), &status) == 0 && S_ISCHR(status.st_mode))
        take(fmt::format("device {}", status.st_rdev), path);
}

void Claims::take_address(const std::string& host, unsigned port) {
    const std::string device = fmt::format("{}:{}", host, port);
    take(lower_case(device), device);
    const addrinfo wanted{.ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (getaddrinfo(host.c_str(), nullptr, &wanted, &found) != 0) return;
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> list(found, freeaddrinfo);
    for (; found != nullptr; found = found->ai_next) {
        std::array<char, NI_MAXHOST> number{};
        if (getnameinfo(found->ai_addr, found->ai_addrlen, number.data(), number.size(), nullptr, 0,
                        NI_NUMERICHOST) == 0)
            take(fmt::format("{}:{}", number.data(), port), device);
    }
}

void Claims::release() {
    for (const auto& [key, claim] : held_) close(claim);
    held_.clear();
}

}  // namespace dewline

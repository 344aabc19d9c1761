#pragma once

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <string>

#include <unistd.h>

// All that a client has to know in order to find a service.
namespace dewline {

inline constexpr std::uint16_t default_port = 8750;

/// Where the service on a port keeps its token: in a folder that only this user can read.
inline std::filesystem::path token_path(std::uint16_t port) {
    // Not XDG_RUNTIME_DIR: that is removed at logout, and a rig outlives a login.
    const char* chosen = secure_getenv("DEWLINE_RUNTIME_DIR");
    const std::filesystem::path folder =
        chosen != nullptr ? chosen : "/tmp/dewline-" + std::to_string(geteuid());
    return folder / (std::to_string(port) + ".token");
}

}  // namespace dewline

#pragma once

#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iomanip>
#include <string>
#include <vector>

#include <arpa/inet.h>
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

/// Where a service leaves its URL, beside a token.
inline std::filesystem::path address_path(std::filesystem::path token) {
    return token.replace_extension(".url");
}

inline void add_files(const std::filesystem::path& folder, const char* extension,
                      std::vector<std::filesystem::path>& files) {
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
        if (entry.path().extension() == extension) files.push_back(entry.path());
    }
}

/// The keys with which anyone may stop a system service, in /run/dewline-NAME/PORT.stop.
inline std::vector<std::filesystem::path> stop_keys() {
    const char* chosen = secure_getenv("DEWLINE_SYSTEM_DIR");
    std::vector<std::filesystem::path> keys;
    std::error_code absent;
    for (const auto& entry :
         std::filesystem::directory_iterator(chosen != nullptr ? chosen : "/run", absent)) {
        if (entry.path().filename().string().starts_with("dewline-"))
            add_files(entry.path(), ".stop", keys);
    }
    return keys;
}

/// The tokens and keys that services on this machine have left for this user.
inline std::vector<std::filesystem::path> local_tokens() {
    std::vector<std::filesystem::path> tokens = stop_keys();
    add_files(token_path(0).parent_path(), ".token", tokens);
    return tokens;
}

inline bool is_loopback(const std::string& host) {
    in_addr address{};
    return host == "localhost" || host == "::1" ||
           (inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24U == 127);
}

/// The token in `file`, or in the one that DEWLINE_TOKEN_FILE names, or else that of a
/// service on this machine, which is never sent to another. Empty if there is none.
inline std::string client_token(const std::string& host, std::uint16_t port,
                                std::string file = {}) {
    const char* named = secure_getenv("DEWLINE_TOKEN_FILE");
    if (file.empty() && named != nullptr) file = named;
    if (file.empty() && is_loopback(host)) {
        file = token_path(port);
        // systemd removes a key with its service, so beside a key, a token is one that was left
        // behind.
        for (const std::filesystem::path& key : stop_keys()) {
            if (key.stem() == std::to_string(port)) file = key;
        }
    }
    std::string token;
    std::ifstream(file) >> std::setw(200) >> token;
    return token;
}

}  // namespace dewline

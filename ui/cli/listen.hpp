#pragma once

#include "ui/cli/command.hpp"
#include "ui/server/http.hpp"

namespace dewline::cli {

struct ListenFlags {
    std::string listen;
    std::string certificate;
    std::string key;
    std::string token_file;
    std::string stop_folder;
    std::vector<std::string> hosts;
};

void take_listen(Command& command, ListenFlags& flags);

/// With no address, the default port, or else a free one. Throws std::runtime_error.
std::unique_ptr<HttpServer> listen(const ListenFlags& options);

}  // namespace dewline::cli

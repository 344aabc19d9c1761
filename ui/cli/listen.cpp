#include "ui/cli/listen.hpp"

#include "control/runtime/notice.hpp"
#include "ui/server/token_path.hpp"

namespace dewline::cli {

void take_listen(Command& command, ListenFlags& flags) {
    command.option("--listen", flags.listen, "ADDR:PORT (default 127.0.0.1:8750, or a free port)");
    const std::string group = "For other machines";
    Option certificate = command.option("--tls-cert", flags.certificate, "A PEM file").group(group);
    certificate.needs(
        command.option("--tls-key", flags.key, "Its key").group(group).needs(certificate));
    command.option("--token-file", flags.token_file, "Keeps the token from start to start")
        .group(group);
    command.option("--allow-host", flags.hosts, "Another name of this machine").group(group);
}

std::unique_ptr<HttpServer> listen(const ListenFlags& options) {
    Endpoint endpoint =
        options.listen.empty() ? Endpoint{.port = default_port} : Endpoint::parse(options.listen);
    endpoint = {endpoint.address, endpoint.port,      options.certificate, options.key,
                options.hosts,    options.token_file, options.stop_folder};
    if (!is_loopback(endpoint.address) && endpoint.certificate.empty())
        notice(
            "Warning: without --tls-cert the token crosses the network in clear, and whoever has "
            "it can arm the rig");
    try {
        return std::make_unique<HttpServer>(endpoint);
    } catch (const std::runtime_error&) {
        if (!options.listen.empty()) throw;
        endpoint.port = 0;
        return std::make_unique<HttpServer>(endpoint);
    }
}

}  // namespace dewline::cli

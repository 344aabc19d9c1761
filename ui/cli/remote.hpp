#pragma once

#include "ui/server/client.hpp"
#include "ui/server/json.hpp"

namespace dewline::cli {

struct Credentials {
    std::string token_file;
    /// The one to trust.
    std::string certificate;
};

/// A running service, as `ctl` sees it.
class Remote {
public:
    Remote(const std::string& address, const Credentials& options);

    /// Throws what the service objects to.
    [[nodiscard]] std::string ask(const std::string& method, const std::string& target,
                                  const std::string& body = {}) const;
    [[nodiscard]] Json get(const std::string& route) const {
        return parse_json(ask("GET", "/api/" + route));
    }

    [[nodiscard]] std::string address() const;
    [[nodiscard]] std::uint16_t port() const { return service_.port; }

private:
    ServiceAddress service_;
    std::string ca_file_;
    std::string token_;
};

/// The services on this machine that have left this user a token. Some may have been killed since.
std::vector<Remote> local_services(const Credentials& options);

}  // namespace dewline::cli

#pragma once

#include <stdexcept>

#include "ui/server/http.hpp"

namespace dewline {

struct ServiceAddress {
    std::string host;
    std::uint16_t port = 0;
    bool tls = false;

    /// "127.0.0.1:8750" or "https://rig.lab:8750". Throws InputError.
    static ServiceAddress parse(std::string_view text);
};

/// Nothing listens at the address.
class NoService : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// One request, whose `path` is the whole target. Throws std::runtime_error if no answer comes
/// within a minute.
HttpResponse fetch(const ServiceAddress& service, const std::string& ca_file,
                   const HttpRequest& request);

}  // namespace dewline

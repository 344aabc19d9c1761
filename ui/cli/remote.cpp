#include "ui/cli/remote.hpp"

#include <fmt/core.h>

#include "daq/file/text_file.hpp"
#include "ui/cli/print.hpp"
#include "ui/server/token_path.hpp"

namespace dewline::cli {

Remote::Remote(const std::string& address, const Credentials& options)
    : service_(ServiceAddress::parse(address)),
      ca_file_(options.certificate),
      token_(client_token(service_.host, service_.port, options.token_file)) {}

std::string Remote::ask(const std::string& method, const std::string& target,
                        const std::string& body) const {
    const HttpResponse answer = fetch(
        service_, ca_file_,
        {.method = method, .path = target, .authorization = "Bearer " + token_, .body = body});
    if (answer.status == 200) return answer.body;
    const std::string cause = printable(
        parse_json(answer.body).value("error", "status " + std::to_string(answer.status)));
    if (answer.status == 400 || answer.status == 404) throw InputError(cause);
    throw std::runtime_error(cause);
}

std::string Remote::address() const {
    const bool v6 = service_.host.find(':') != std::string::npos;
    return fmt::format("{}:{}", v6 ? "[" + service_.host + "]" : service_.host, service_.port);
}

std::vector<Remote> local_services(const Credentials& options) {
    std::map<std::string, std::filesystem::path> tokens;
    for (const std::filesystem::path& token : local_tokens()) {
        try {
            const std::string url = read_text(address_path(token), 1U << 20U);
            tokens.emplace(
                replace_all(replace_all(url, "//0.0.0.0:", "//127.0.0.1:"), "//[::]:", "//[::1]:"),
                token);
        } catch (const InputError&) {
            continue;  // That service is starting or ending.
        }
    }
    std::vector<Remote> services;
    services.reserve(tokens.size());
    for (const auto& [url, token] : tokens) {
        Credentials own = options;
        if (own.token_file.empty() && secure_getenv("DEWLINE_TOKEN_FILE") == nullptr)
            own.token_file = token;
        services.emplace_back(url, own);
    }
    return services;
}

}  // namespace dewline::cli

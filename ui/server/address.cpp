#include "ui/server/address.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include <arpa/inet.h>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"
#include "ui/server/token_path.hpp"

namespace dewline {
namespace {

bool is_address(const std::string& host) {
    in6_addr address{};
    return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
           inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

template <class Number>
bool parse_whole(std::string_view text, Number& number, int base) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number, base);
    return error == std::errc{} && end == text.end();
}

std::string percent_decoded(std::string_view text) {
    std::string decoded;
    for (std::size_t i = 0; i < text.size(); ++i) {
        unsigned char byte = 0;
        if (text[i] == '%' && i + 2 < text.size() && parse_whole(text.substr(i + 1, 2), byte, 16)) {
            decoded += static_cast<char>(byte);
            i += 2;
        } else {
            decoded += text[i] == '+' ? ' ' : text[i];
        }
    }
    return decoded;
}

}  // namespace

Endpoint Endpoint::parse(const std::string& text) {
    const auto [host, port] = split_authority(text);
    Endpoint endpoint{.address = host == "localhost" ? "127.0.0.1" : host};
    if (!is_address(endpoint.address) || !parse_whole(port, endpoint.port, 10)) {
        throw InputError("--listen takes ADDRESS:PORT, such as 127.0.0.1:8750, and not " +
                         in_quotes(text));
    }
    return endpoint;
}

std::pair<std::string, std::string_view> split_authority(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    const bool has_port = colon != std::string_view::npos && !text.ends_with(']');
    std::string_view host = has_port ? text.substr(0, colon) : text;
    if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
    return {lower_case(host), has_port ? text.substr(colon + 1) : ""};
}

bool names_this_service(const HttpRequest& request, const Endpoint& endpoint) {
    const std::string host = split_authority(request.host).first;
    std::array<char, 256> own{};
    gethostname(own.data(), own.size() - 1);
    const bool outward =
        !is_loopback(endpoint.address) && (is_address(host) || host == lower_case(own.data()));
    if (!is_loopback(host) && !outward && std::ranges::count(endpoint.hosts, host, lower_case) == 0)
        return false;
    if (request.origin.empty()) return true;
    const std::size_t scheme = request.origin.find("://");
    const std::string origin =
        scheme == std::string::npos ? request.origin : request.origin.substr(scheme + 3);
    return lower_case(origin) == lower_case(request.host) ||
           (is_loopback(host) && is_loopback(split_authority(origin).first));
}

void split_target(std::string_view target, HttpRequest& request) {
    const std::size_t mark = std::min(target.find('?'), target.size());
    request.path = percent_decoded(target.substr(0, mark));
    for (std::string_view rest = target.substr(mark); !rest.empty();) {
        rest.remove_prefix(1);
        const std::string_view pair = rest.substr(0, rest.find('&'));
        const std::size_t equals = std::min(pair.find('='), pair.size());
        if (!pair.empty()) {
            request.query[percent_decoded(pair.substr(0, equals))] =
                percent_decoded(pair.substr(std::min(equals + 1, pair.size())));
        }
        rest.remove_prefix(pair.size());
    }
}

}  // namespace dewline

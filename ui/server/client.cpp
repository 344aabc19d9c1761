#include "ui/server/client.hpp"

#include <boost/asio/connect.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/write.hpp>
#include <fmt/core.h>

#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"
#include "ui/server/address.hpp"
#include "ui/server/transport.hpp"

namespace dewline {

ServiceAddress ServiceAddress::parse(std::string_view text) {
    const bool tls = text.starts_with("https://");
    if (tls || text.starts_with("http://")) text.remove_prefix(tls ? 8 : 7);
    if (text.ends_with('/')) text.remove_suffix(1);
    const auto [host, port] = split_authority(text);
    const double number = parse_number(port).value_or(0);
    if (host.empty() || number < 1 || number > 65535)
        throw InputError("--connect takes HOST:PORT or https://HOST:PORT, and not " +
                         in_quotes(text));
    return {host, static_cast<std::uint16_t>(number), tls};
}

HttpResponse fetch(const ServiceAddress& service, const std::string& ca_file,
                   const HttpRequest& request) {
    namespace asio = boost::asio;
    const std::string authority = fmt::format(
        "{}:{}",
        service.host.find(':') == std::string::npos ? service.host : "[" + service.host + "]",
        service.port);
    if ((request.path + request.authorization).find_first_of("\r\n") != std::string::npos)
        throw InputError("a request cannot have a line end in its route");
    asio::io_context context;
    boost::system::error_code outcome;
    const auto note = [&](boost::system::error_code error, const auto& /*result*/) {
        outcome = error;
    };
    const auto await = [&] {
        outcome = asio::error::timed_out;
        context.restart();
        context.run_for(std::chrono::minutes{1});
        if (!outcome || outcome == asio::error::eof) return;
        const std::string cause =
            fmt::format("no service answers at {}: {}", authority, outcome.message());
        if (outcome == asio::error::connection_refused) throw NoService(cause);
        throw std::runtime_error(cause);
    };
    asio::ip::tcp::socket socket(context);
    asio::async_connect(socket,
                        asio::ip::tcp::resolver(context).resolve(
                            service.host, std::to_string(service.port), outcome),
                        note);
    await();
    Transport transport(std::move(socket),
                        service.tls ? Transport::client_tls(ca_file, service.host) : nullptr);
    transport.handshake(note);
    await();

    // The service always gives the whole body and then closes, so its answer needs no parser.
    const std::string message = fmt::format(
        "{} {} HTTP/1.1\r\nHost: {}\r\nAuthorization: {}\r\nConnection: close\r\nContent-Length: "
        "{}\r\n\r\n{}",
        request.method, replace_all(request.path, " ", "%20"), authority, request.authorization,
        request.body.size(), request.body);
    asio::async_write(transport, asio::buffer(message), note);
    await();
    std::string answer;
    asio::async_read(transport, asio::dynamic_buffer(answer, 1U << 30U), note);
    await();
    const std::size_t body = answer.find("\r\n\r\n");
    const std::string length = fmt::format("Content-Length: {}\r\n", answer.size() - body - 4);
    if (!answer.starts_with("HTTP/1.1 ") || body == std::string::npos || answer.find(length) > body)
        throw std::runtime_error(fmt::format("{} gave no whole answer{}", authority,
                                             service.tls ? "" : ": does it need https://?"));
    return {static_cast<unsigned>(parse_number(answer.substr(9, 3)).value_or(0)),
            answer.substr(body + 4)};
}

}  // namespace dewline

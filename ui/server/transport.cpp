#include "ui/server/transport.hpp"

#include <optional>

#include <boost/asio/post.hpp>
#include <boost/asio/ssl.hpp>

#include "reduction/text/error.hpp"

namespace dewline {

namespace asio = boost::asio;
namespace ssl = asio::ssl;
using boost::system::error_code;

class Transport::Tls {
public:
    explicit Tls(ssl::context::method method) : context(method) {
        SSL_CTX_set_min_proto_version(context.native_handle(), TLS1_2_VERSION);
    }

    ssl::context context;
    /// The server that a client expects. It is empty on a server.
    std::string host;
};

struct Transport::Ends {
    asio::ip::tcp::socket socket;
    std::shared_ptr<Tls> tls;
    std::optional<ssl::stream<asio::ip::tcp::socket&>> secure;
};

std::shared_ptr<Transport::Tls> Transport::server_tls(const std::string& certificate,
                                                      const std::string& key) {
    auto tls = std::make_shared<Tls>(ssl::context::tls_server);
    error_code error;
    // A key with a pass phrase would stop a service at a prompt that nobody sees.
    tls->context.set_password_callback(
        [](std::size_t, ssl::context::password_purpose) { return std::string(); });
    if (tls->context.use_certificate_chain_file(certificate, error))
        throw InputError({certificate}, "cannot use it as a PEM certificate: " + error.message());
    if (tls->context.use_private_key_file(key, ssl::context::pem, error))
        throw InputError({key}, "cannot use it as the certificate's key: " + error.message());
    return tls;
}

std::shared_ptr<Transport::Tls> Transport::client_tls(const std::string& ca_file,
                                                      const std::string& host) {
    auto tls = std::make_shared<Tls>(ssl::context::tls_client);
    error_code error;
    if (ca_file.empty() ? tls->context.set_default_verify_paths(error)
                        : tls->context.load_verify_file(ca_file, error))
        throw InputError({ca_file}, "cannot use it as a PEM certificate: " + error.message());
    tls->context.set_verify_mode(ssl::verify_peer);
    tls->context.set_verify_callback(ssl::host_name_verification(host));
    tls->host = host;
    return tls;
}

Transport::Transport(asio::ip::tcp::socket socket, std::shared_ptr<Tls> tls)
    : ends_(new Ends{std::move(socket), std::move(tls)}) {
    if (ends_->tls) ends_->secure.emplace(ends_->socket, ends_->tls->context);
}

Transport::executor_type Transport::get_executor() {
    return ends_->socket.get_executor();
}

void Transport::handshake(const Done& done) {
    if (!ends_->secure) {
        asio::post(get_executor(), [done] { done({}, 0); });
        return;
    }
    ends_->secure->async_handshake(
        ends_->tls->host.empty() ? ssl::stream_base::server : ssl::stream_base::client,
        [ends = ends_, done](error_code error) { done(error, 0); });
}

void Transport::close() {
    error_code ignored;
    ends_->socket.close(ignored);
}

void Transport::read(asio::mutable_buffer buffer, Done done) {
    Done kept = [ends = ends_, done = std::move(done)](error_code error, std::size_t bytes) {
        done(error == ssl::error::stream_truncated ? asio::error::eof : error, bytes);
    };
    if (ends_->secure) {
        ends_->secure->async_read_some(buffer, std::move(kept));
    } else {
        ends_->socket.async_read_some(buffer, std::move(kept));
    }
}

void Transport::write(std::string bytes, Done done) {
    const auto held = std::make_shared<const std::string>(std::move(bytes));
    Done kept = [ends = ends_, held, done = std::move(done)](error_code error, std::size_t count) {
        done(error, count);
    };
    if (ends_->secure) {
        ends_->secure->async_write_some(asio::buffer(*held), std::move(kept));
    } else {
        ends_->socket.async_write_some(asio::buffer(*held), std::move(kept));
    }
}

}  // namespace dewline

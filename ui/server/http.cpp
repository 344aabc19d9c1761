#include "ui/server/http.hpp"

#include <list>
#include <thread>
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
#include <fmt/core.h>

#include "ui/server/address.hpp"

namespace dewline {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;
using namespace std::chrono_literals;
using asio::ip::tcp;
using beast::error_code;
using Message = http::request<http::string_body>;
/// Each connection holds a copy, so the count of its owners is the count of connections.
using Seat = std::shared_ptr<const int>;

constexpr auto client_patience = 30s;
constexpr auto tick_interval = 10ms;
constexpr unsigned ticks_per_message = 10;

HttpResponse refusal(unsigned status, std::string_view cause) {
    return {status, fmt::format(R"({{"error":"{}"}})", cause)};
}

/// A client that is still being sent one message misses the next, so nothing queues up for it.
class Subscriber : public std::enable_shared_from_this<Subscriber> {
public:
    Subscriber(tcp::socket socket, Seat seat) : socket_(std::move(socket)), seat_(std::move(seat)) {
        socket_.set_option(
            beast::websocket::stream_base::timeout{client_patience, client_patience, true});
        socket_.read_message_max(1024);
    }

    void accept(const Message& request) {
        socket_.async_accept(request, [self = shared_from_this()](error_code error) {
            self->busy_ = error.failed();
            if (!error) self->listen();
        });
    }

    void send(const std::shared_ptr<const std::string>& message) {
        if (std::exchange(busy_, true)) return;
        socket_.async_write(asio::buffer(*message),
                            [self = shared_from_this(), message](error_code error, std::size_t) {
                                self->busy_ = error.failed();
                            });
    }

private:
    /// Reading answers pings, notices a close, and keeps this alive.
    void listen() {
        unwanted_.clear();
        socket_.async_read(unwanted_, [self = shared_from_this()](error_code error, std::size_t) {
            if (!error) self->listen();
            if (error) beast::close_socket(self->socket_.next_layer());
        });
    }

    beast::websocket::stream<tcp::socket, false> socket_;
    Seat seat_;
    beast::flat_buffer unwanted_;
    bool busy_ = true;
};

using Subscribers = std::list<std::weak_ptr<Subscriber>>;

class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(tcp::socket socket, Seat seat, HttpHandler& handler, Subscribers& subscribers)
        : stream_(std::move(socket)),
          seat_(std::move(seat)),
          handler_(&handler),
          subscribers_(&subscribers) {}

    void read() {
        parser_ = std::make_unique<http::request_parser<http::string_body>>();
        parser_->body_limit(HttpServer::most_body_bytes);
        stream_.expires_after(client_patience);
        http::async_read(
            stream_, buffer_, *parser_, [self = shared_from_this()](error_code error, std::size_t) {
                self->keep_alive_ = false;
                if (!error) {
                    self->dispatch(self->parser_->release());
                } else if (error == http::error::body_limit || error == http::error::header_limit) {
                    self->write(refusal(413, "the request is too large"));
                } else if (error != http::error::end_of_stream && error != beast::error::timeout) {
                    self->write(refusal(400, "the request is malformed"));
                }
            });
    }

private:
    void dispatch(Message message) {
        const std::string_view origin = message[http::field::origin];
        if (!names_loopback(message[http::field::host]) ||
            (!origin.empty() && !names_loopback(origin))) {
            write(refusal(403, "the Host and any Origin must be this machine"));
            return;
        }
        HttpRequest request{.method = message.method_string(),
                            .authorization = message[http::field::authorization],
                            .body = std::move(message.body())};
        split_target(message.target(), request);
        if (beast::websocket::is_upgrade(message) && request.path == "/api/stream") {
            const auto subscriber = std::make_shared<Subscriber>(stream_.release_socket(), seat_);
            subscriber->accept(message);
            subscribers_->push_back(subscriber);
            return;
        }
        keep_alive_ = message.keep_alive();
        handler_->handle(
            std::move(request), [self = shared_from_this(),
                                 executor = stream_.get_executor()](HttpResponse response) mutable {
                asio::post(executor,
                           [self = std::move(self), response = std::move(response)]() mutable {
                               self->write(std::move(response));
                           });
            });
    }

    void write(HttpResponse response) {
        response_ = {};
        response_.result(response.status);
        response_.set(http::field::content_type, response.type);
        response_.set(http::field::cache_control, "no-store");
        response_.keep_alive(keep_alive_);
        response_.body() = std::move(response.body);
        response_.prepare_payload();
        stream_.expires_after(client_patience);
        http::async_write(stream_, response_,
                          [self = shared_from_this()](error_code error, std::size_t) {
                              if (!error && self->keep_alive_) self->read();
                          });
    }

    beast::tcp_stream stream_;
    Seat seat_;
    HttpHandler* handler_;
    Subscribers* subscribers_;
    beast::flat_buffer buffer_;
    std::unique_ptr<http::request_parser<http::string_body>> parser_;
    http::response<http::string_body> response_;
    bool keep_alive_ = false;
};

}  // namespace

class HttpServer::Core {
public:
    explicit Core(const tcp::endpoint& endpoint)
        : acceptor_(context_, endpoint), local_(acceptor_.local_endpoint()) {}

    [[nodiscard]] const tcp::endpoint& local() const { return local_; }

    void start(HttpHandler& handler) {
        handler_ = &handler;
        accept();
        tick();
        thread_ = std::jthread([this] { context_.run(); });
    }

    void stop() {
        context_.stop();
        thread_ = {};
    }

private:
    void accept() {
        acceptor_.async_accept([this](error_code error, tcp::socket socket) {
            if (!error && std::cmp_less_equal(seat_.use_count(), most_connections)) {
                socket.set_option(tcp::no_delay(true), error);
                std::make_shared<Connection>(std::move(socket), seat_, *handler_, subscribers_)
                    ->read();
            }
            accept();
        });
    }

    void tick() {
        handler_->tick();
        subscribers_.remove_if(
            [](const std::weak_ptr<Subscriber>& entry) { return entry.expired(); });
        if (++ticks_ % ticks_per_message == 0 && !subscribers_.empty()) {
            const auto message = std::make_shared<const std::string>(handler_->stream_message());
            for (const std::weak_ptr<Subscriber>& entry : subscribers_) {
                if (const auto subscriber = entry.lock()) subscriber->send(message);
            }
        }
        timer_.expires_after(tick_interval);
        timer_.async_wait([this](error_code error) {
            if (!error) tick();
        });
    }

    asio::io_context context_;
    tcp::acceptor acceptor_;
    tcp::endpoint local_;
    asio::steady_timer timer_{context_};
    HttpHandler* handler_ = nullptr;
    Seat seat_ = std::make_shared<const int>();
    Subscribers subscribers_;
    unsigned ticks_ = 0;
    std::jthread thread_;
};

HttpServer::HttpServer(const Endpoint& endpoint) {
    try {
        core_ = std::make_unique<Core>(
            tcp::endpoint(asio::ip::make_address(endpoint.address), endpoint.port));
    } catch (const boost::system::system_error& error) {
        throw std::runtime_error(fmt::format("cannot listen on {}:{}: {}", endpoint.address,
                                             endpoint.port, error.code().message()));
    }
}

HttpServer::~HttpServer() {
    stop();
}

std::uint16_t HttpServer::port() const {
    return core_->local().port();
}

std::string HttpServer::url() const {
    const asio::ip::address address = core_->local().address();
    return fmt::format("http://{}:{}",
                       address.is_v6() ? "[" + address.to_string() + "]" : address.to_string(),
                       port());
}

void HttpServer::start(HttpHandler& handler) {
    core_->start(handler);
}

void HttpServer::stop() {
    core_->stop();
}

}  // namespace dewline

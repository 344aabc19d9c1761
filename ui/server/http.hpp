#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

namespace dewline {

struct HttpRequest {
    std::string method;
    std::string path;
    /// Decoded.
    std::map<std::string, std::string> query;
    std::string authorization;
    std::string body;
};

struct HttpResponse {
    unsigned status = 200;
    std::string body;
    std::string type = "application/json";
};

/// May be called from any thread, once.
using Respond = std::function<void(HttpResponse)>;

/// What a server serves. All three run on the server's one thread, and must not wait.
class HttpHandler {
public:
    virtual ~HttpHandler() = default;

    virtual void handle(HttpRequest request, Respond respond) = 0;
    /// Comes every 10 ms.
    virtual void tick() = 0;
    /// The next message for the WebSocket at /api/stream. It is asked for ten times a second.
    virtual std::string stream_message() = 0;
};

struct Endpoint {
    std::string address = "127.0.0.1";
    std::uint16_t port = 0;

    /// "127.0.0.1:8750", "localhost:0" or "[::1]:8750". Throws InputError unless it is loopback.
    static Endpoint parse(const std::string& text);
};

/// HTTP and WebSocket on loopback. It refuses requests that a web page could have made: those with
/// a Host or an Origin that is not this machine.
class HttpServer {
public:
    static constexpr std::size_t most_body_bytes = 2U << 20U;
    static constexpr std::size_t most_connections = 128;

    /// Listens at once, or throws std::runtime_error. Port 0 takes any free one.
    explicit HttpServer(const Endpoint& endpoint);
    ~HttpServer();
    HttpServer(const HttpServer&) = delete;
    HttpServer& operator=(const HttpServer&) = delete;

    [[nodiscard]] std::uint16_t port() const;
    [[nodiscard]] std::string url() const;

    /// The handler is used until stop().
    void start(HttpHandler& handler);
    void stop();

private:
    class Core;
    std::unique_ptr<Core> core_;
};

}  // namespace dewline

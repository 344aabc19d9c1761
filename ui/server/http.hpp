#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace dewline {

struct HttpRequest {
    std::string method;
    std::string path;
    /// Decoded.
    std::map<std::string, std::string> query;
    std::string authorization;
    std::string body;
    std::string host;
    std::string origin;
    /// The address that it came from.
    std::string peer;
    /// It has the token. HttpHandler::admit() finds this out.
    bool authorised = false;
};

struct HttpResponse {
    unsigned status = 200;
    std::string body;
    std::string type = "application/json";
};

/// May be called from any thread, once.
using Respond = std::function<void(HttpResponse)>;

/// What a server serves. All of these run on the server's one thread, and must not wait.
class HttpHandler {
public:
    virtual ~HttpHandler() = default;

    /// Comes first for every request, the WebSocket's too. Gives the refusal, if there is one.
    virtual std::optional<HttpResponse> admit(HttpRequest& request) = 0;

    virtual void handle(HttpRequest request, Respond respond) = 0;
    /// Comes every 10 ms.
    virtual void tick() = 0;
    /// The next message for the WebSocket at /api/stream. It is asked for ten times a second.
    virtual std::string stream_message() = 0;
};

struct Endpoint {
    std::string address = "127.0.0.1";
    std::uint16_t port = 0;
    /// PEM files, for TLS.
    std::string certificate;
    std::string key;
    /// Names that a Host header may have, beyond this machine's own.
    std::vector<std::string> hosts;
    /// A token that lasts, in place of a new one for each start.
    std::string token_file;
    /// Where to leave a key with which any user of this machine can stop the rig, or empty.
    std::string stop_folder;

    /// "127.0.0.1:8750", "localhost:0", "0.0.0.0:8750" or "[::1]:8750". Throws InputError.
    static Endpoint parse(const std::string& text);
};

/// HTTP and WebSocket, with limits on sizes, connections and time.
class HttpServer {
public:
    static constexpr std::size_t most_body_bytes = 2U << 20U;
    static constexpr std::size_t most_connections = 128;

    /// Listens at once, or throws std::runtime_error. Port 0 takes any free one.
    explicit HttpServer(const Endpoint& endpoint);
    ~HttpServer();
    HttpServer(const HttpServer&) = delete;
    HttpServer& operator=(const HttpServer&) = delete;

    [[nodiscard]] std::uint16_t port() const { return endpoint_.port; }
    [[nodiscard]] const Endpoint& endpoint() const { return endpoint_; }
    [[nodiscard]] std::string url() const;

    /// The handler is used until stop().
    void start(HttpHandler& handler);
    void stop();

private:
    class Core;
    Endpoint endpoint_;
    std::unique_ptr<Core> core_;
};

}  // namespace dewline

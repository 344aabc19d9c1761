#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "control/runtime/scanner.hpp"
#include "db/store/recorder.hpp"
#include "ui/server/gate.hpp"
#include "ui/server/http.hpp"
#include "ui/server/json.hpp"
#include "ui/server/token.hpp"

namespace boost::asio {
class thread_pool;
}

namespace dewline {

/// What the API stands in front of. With no rig attached, the scanner and the recorder are null.
struct Backend {
    const Rig* rig = nullptr;
    std::filesystem::path database;
    Scanner* scanner = nullptr;
    Recorder* recorder = nullptr;
    std::function<void()> quit;

    /// A live database may have had to move.
    [[nodiscard]] std::filesystem::path file() const {
        return recorder != nullptr ? recorder->path() : database;
    }
};

/// Serves the routes of docs/api.md. Whatever touches the disk runs on a worker thread, so a slow
/// query never holds up a command.
class Api final : private HttpHandler {
public:
    Api(Backend backend, std::unique_ptr<HttpServer> server);
    ~Api() override;
    Api(const Api&) = delete;
    Api& operator=(const Api&) = delete;

    [[nodiscard]] std::string url() const { return server_->url(); }

private:
    struct Waiting {
        std::shared_ptr<const Ticket> ticket;
        Respond respond;
    };

    using Route = std::function<void(const HttpRequest&, const Respond&)>;

    std::optional<HttpResponse> admit(HttpRequest& request) override;
    void handle(HttpRequest request, Respond respond) override;
    void tick() override;
    std::string stream_message() override;

    void add_queries();
    void add_commands();
    /// These make a route run on the worker, and only for the client that has control.
    Route in_background(Route route);
    Route in_control(Route route);
    void submit(Scanner::Request request, const std::string& who, const Respond& respond);
    void take_control(const HttpRequest& request, const Respond& respond);
    void annotate(const HttpRequest& request, const Respond& respond);
    [[nodiscard]] HttpResponse done(std::optional<Follow> outputs = {}) const;
    [[nodiscard]] Json describe() const;
    [[nodiscard]] Json state() const;
    [[nodiscard]] Scanner& scanner() const;

    Backend backend_;
    std::vector<AlarmSpec> alarms_;
    std::vector<std::string> warnings_;
    double end_time_ = 0;
    std::unique_ptr<HttpServer> server_;
    Token token_;
    /// By method and path. These three belong to the server's thread.
    std::map<std::string, Route> routes_;
    RateLimit rates_;
    Control control_;
    std::atomic<std::size_t> queued_ = 0;
    std::atomic<std::uint64_t> annotations_ = 0;
    std::mutex mutex_;
    std::list<Waiting> waiting_;
    std::unique_ptr<boost::asio::thread_pool> worker_;
};

}  // namespace dewline

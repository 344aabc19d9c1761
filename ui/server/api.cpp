#include "ui/server/api.hpp"

#include <algorithm>
#include <utility>

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>

#include "daq/table/text_file.hpp"
#include "db/store/rows.hpp"
#include "ui/server/arguments.hpp"
#include "ui/server/correlations.hpp"
#include "ui/server/fits.hpp"
#include "ui/server/queries.hpp"

namespace dewline {
namespace {

constexpr std::string_view commands_path = "/api/commands/";

HttpResponse failure(unsigned status, const std::string& cause) {
    return {status, to_text({{"error", cause}})};
}

HttpResponse done() {
    return {200, R"({"ok":true})"};
}

/// Turns what `work` throws into the response.
void guarded(const Respond& respond, const std::function<void()>& work) {
    try {
        work();
    } catch (const InputError& error) {
        respond(failure(400, error.what()));
    } catch (const std::exception& error) {
        respond(failure(500, error.what()));
    }
}

/// For the log.
std::string sender_of(const HttpRequest& request) {
    const auto who = request.query.find("who");
    if (who == request.query.end()) return "api";
    const auto plain = [](char c) { return c >= ' ' && c <= '~'; };
    if (who->second.size() > 40 || !std::ranges::all_of(who->second, plain))
        throw InputError("\"who\" is up to 40 ASCII characters");
    return who->second;
}

Matrix matrix_in(const HttpRequest& request, const Rig& rig) {
    Arguments arguments(request.body);
    const std::string text = arguments.text("text");
    const std::string source = arguments.text_if_given("source").value_or("matrix").substr(0, 400);
    arguments.finish();
    return parse_matrix(rig, decode_text(text, source), source);
}

}  // namespace

Api::Api(Backend backend, std::unique_ptr<HttpServer> server)
    : backend_(std::move(backend)),
      alarms_(all_alarms(*backend_.rig)),
      end_time_(backend_.scanner == nullptr
                    ? read_end_time(Database(backend_.database).connection())
                    : 0),
      server_(std::move(server)),
      token_(server_->port()),
      worker_(std::make_unique<boost::asio::thread_pool>(1)) {
    server_->start(*this);
}

Api::~Api() {
    server_->stop();
    worker_->stop();
    worker_->join();
}

void Api::handle(HttpRequest request, Respond respond) {
    guarded(respond, [&] {
        if (request.method == "GET") {
            get(std::move(request), respond);
        } else if (request.method != "POST") {
            respond(failure(405, "use GET or POST"));
        } else if (!token_.accepts(request.authorization)) {
            respond(failure(401, "a command needs \"Authorization: Bearer\" and the token in " +
                                     token_path(server_->port()).string()));
        } else {
            post(request, respond);
        }
    });
}

void Api::get(HttpRequest request, const Respond& respond) {
    if (request.path == "/api/rig" || request.path == "/api/state") {
        respond({200, to_text(request.path == "/api/rig" ? describe() : state())});
        return;
    }
    if (request.path == "/api/prediction") {
        respond({200, to_text(live_prediction_json(request, *backend_.rig, scanner().snapshot()))});
        return;
    }
    in_background(respond, [this, request = std::move(request), respond] {
        respond(answer_query(request, *backend_.rig, backend_.database)
                    .value_or(failure(404, "there is no such route")));
    });
}

void Api::post(const HttpRequest& request, const Respond& respond) {
    const std::string who = sender_of(request);
    const std::string name =
        request.path.starts_with(commands_path) ? request.path.substr(commands_path.size()) : "";
    if (request.path == "/api/matrix/check") {
        in_background(respond, [this, request, respond] {
            respond({200, to_text(plan_json(
                              *backend_.rig,
                              Database(backend_.database)
                                  .resume(*backend_.rig, matrix_in(request, *backend_.rig))))});
        });
    } else if (request.path == "/api/fit") {
        in_background(respond, [this, request, respond] {
            Arguments arguments(request.body);
            respond({200, to_text(answer_fit(arguments, Database(backend_.database)))});
        });
    } else if (name == "load") {
        in_background(respond,
                      [this, request, who, respond] { load_matrix(request, who, respond); });
    } else if (name == "annotate") {
        in_background(respond, [this, request, who, respond] { annotate(request, who, respond); });
    } else if (name == "quit") {
        respond(done());
        backend_.quit();
    } else if (std::ranges::count(scan_command_names(), name) > 0) {
        Arguments arguments(request.body);
        submit(parse_scan_command(name, arguments, *backend_.rig, scanner()), who, respond);
    } else {
        respond(failure(404, "there is no such command"));
    }
}

void Api::load_matrix(const HttpRequest& request, const std::string& who, const Respond& respond) {
    const Rig& rig = *backend_.rig;
    submit(command::Load{std::make_shared<const Plan>(
               Database(backend_.database).resume(rig, matrix_in(request, rig)))},
           who, respond);
}

void Api::annotate(const HttpRequest& request, const std::string& who, const Respond& respond) {
    Arguments arguments(request.body);
    const std::int64_t point = arguments.has("point") ? arguments.ordinal("point") : 0;
    const Annotation annotation = parse_annotation(arguments, *backend_.rig);
    if (point > 0) {
        annotate_point(backend_.database, point, annotation, who);
        ++annotations_;
        respond(done());
        return;
    }
    if (annotation.rejected || backend_.recorder == nullptr)
        throw InputError("\"point\" is missing");
    backend_.recorder->annotate_next(annotation);
    submit(Event{EventKind::command, who, "next point, " + annotation.describe()}, who, respond);
}

void Api::in_background(const Respond& respond, std::function<void()> work) {
    boost::asio::post(*worker_, [respond, work = std::move(work)] { guarded(respond, work); });
}

Scanner& Api::scanner() const {
    if (backend_.scanner == nullptr)
        throw InputError("no rig is attached: this service only shows a database");
    return *backend_.scanner;
}

void Api::submit(Scanner::Request request, const std::string& who, const Respond& respond) {
    std::shared_ptr<const Ticket> ticket = scanner().submit(std::move(request), who);
    if (!ticket) {
        respond(failure(503, "too many commands are waiting"));
        return;
    }
    const std::scoped_lock lock(mutex_);
    waiting_.push_back({std::move(ticket), respond});
}

void Api::tick() {
    const std::scoped_lock lock(mutex_);
    waiting_.remove_if([&](const Waiting& waiting) {
        const bool ended = backend_.scanner->ended();
        if (waiting.ticket->done) {
            const Refusal& refusal = waiting.ticket->refusal;
            waiting.respond(refusal ? failure(409, *refusal) : done());
            return true;
        }
        if (ended) waiting.respond(failure(503, "the service is ending"));
        return ended;
    });
}

std::string Api::stream_message() {
    return to_text(state());
}

Json Api::describe() const {
    Json rig = rig_json(*backend_.rig);
    rig["attached"] = backend_.scanner != nullptr;
    rig["database"] = std::filesystem::absolute(backend_.database).string();
    rig["faults"] = backend_.scanner != nullptr ? names_of(backend_.scanner->faults())
                                                : std::vector<std::string>{};
    rig["models"] = models_json(*backend_.rig);
    rig["version"] = DEWLINE_VERSION;
    return rig;
}

Json Api::state() const {
    if (backend_.scanner == nullptr)
        return {{"t", end_time_}, {"state", "detached"}, {"revision", annotations_.load()}};
    Json state = state_json(*backend_.rig, alarms_, backend_.scanner->snapshot());
    const Stored stored = backend_.recorder->stored();
    state["matrix"]["rows"] = stored.plan ? stored.plan->rows.size() : 0;
    state["matrix"]["recorded"] = stored.plan ? stored.plan->count(RowState::recorded) : 0;
    state["speed"] = backend_.scanner->speed();
    state["points"] = stored.points;
    state["revision"] = stored.revision + annotations_;
    return state;
}

}  // namespace dewline

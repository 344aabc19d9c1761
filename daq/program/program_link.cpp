#include "daq/program/program_link.hpp"

#include <algorithm>
#include <cstdlib>
#include <system_error>

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/socket.h>

#include "daq/fluids/fluid_library.hpp"
#include "daq/process/process.hpp"
#include "daq/remote/text_line.hpp"

namespace dewline {
namespace {

using Message = nlohmann::json;

constexpr unsigned protocol_format = 1;
/// Of braces and brackets in one reply, which bounds its nesting.
constexpr std::ptrdiff_t most_brackets = 64;

Message message_of(const Setting& setting) {
    if (setting.type == Setting::Type::text) return setting.text;
    if (setting.type == Setting::Type::flag) return setting.number != 0;
    if (setting.type == Setting::Type::number) {
        const bool whole =
            std::floor(setting.number) == setting.number && std::abs(setting.number) < 1e15;
        return whole ? Message(static_cast<std::int64_t>(setting.number)) : Message(setting.number);
    }
    const bool list = setting.type == Setting::Type::list;
    Message all = list ? Message::array() : Message::object();
    for (const Setting& child : setting.children)
        (list ? all.emplace_back() : all[child.name]) = message_of(child);
    return all;
}

std::string python_path() {
    const char* before = secure_getenv("PYTHONPATH");
    return "PYTHONPATH=" + (shipped_folder() / "instruments/programs").string() +
           (before != nullptr && *before != '\0' ? ":" + std::string(before) : "");
}

class ProgramLink final : public Link {
public:
    explicit ProgramLink(ProgramSettings settings) : settings_(std::move(settings)) {}

    /// A program that is well ends by itself when its input does.
    ~ProgramLink() override {
        line_.reset();
        if (process_) process_->wait(Seconds{2});
    }
    ProgramLink(const ProgramLink&) = delete;
    ProgramLink& operator=(const ProgramLink&) = delete;

    void connect(std::span<const Port> ports) override {
        ports_ = PortWith<ProgramVariable>::all(ports);
        start();
        Message request{{"do", "open"},
                        {"format", protocol_format},
                        {"settings", message_of(settings_.settings)},
                        {"inputs", Message::object()},
                        {"outputs", Message::object()}};
        for (const auto& port : ports_) {
            Message& entry = request[port.is_output() ? "outputs" : "inputs"][port.variable];
            entry["unit"] = port.unit;
            if (port.is_output()) entry["safe"] = port.safe_signal;
        }
        exchange(request, settings_.start_timeout);
    }

    void read(std::span<Answer> answers, const std::function<void()>& between) override {
        between();
        fetch(answers, [](const Port& port) { return !port.is_output(); });
    }

    void write(std::size_t port, double signal) override {
        exchange({{"do", "write"}, {"variable", ports_[port].variable}, {"value", signal}},
                 settings_.timeout);
    }

    void read_back(std::span<Answer> answers, const std::function<void()>& between) override {
        between();
        fetch(answers, [](const Port& port) { return port.is_output() && port.read_back; });
    }

    [[nodiscard]] WritePace pace_of(const Port& port) const override {
        return std::any_cast<const ProgramVariable&>(port.own).pace;
    }

private:
    void start() {
        end();
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
            throw DeviceError(std::generic_category().message(errno));
        const FileDescriptor far_end(ends[1]);
        line_ = std::make_unique<TextLine>(open_stream(FileDescriptor(ends[0]), settings_.timeout),
                                           TextLine::Manners{.timeout = settings_.timeout});
        try {
            process_ = std::make_unique<Process>(Launch{.command = settings_.command,
                                                        .environment = {python_path()},
                                                        .input = far_end.get(),
                                                        .output = far_end.get(),
                                                        .folder = settings_.folder});
        } catch (const std::system_error& error) {
            throw DeviceError(error.what());
        }
    }

    void end() {
        process_.reset();
        line_.reset();
    }

    Message exchange(Message request, Seconds patience) {
        if (!process_) throw DeviceError("the program is not running");
        request["id"] = ++requests_;
        Message reply;
        try {
            line_->say(request.dump(-1, ' ', true, Message::error_handler_t::replace));
            const std::string text = line_->hear(patience);
            if (std::ranges::count(text, '{') + std::ranges::count(text, '[') <= most_brackets)
                reply = Message::parse(text, nullptr, false);
            if (!reply.is_object() || reply["id"] != requests_)
                throw DeviceError("it printed " + in_quotes(text) + ", which is not the reply");
        } catch (const DeviceError& error) {
            const std::optional<int> status = process_->wait(Seconds{0.1});
            end();
            throw DeviceError(status ? fmt::format("the program ended, with status {}", *status)
                                     : error.what());
        }
        if (const Message& error = reply["error"]; !error.is_null())
            throw DeviceError(
                "it says " +
                (error.is_string() ? error : Message(error.dump())).dump().substr(0, 500));
        return reply;
    }

    void fetch(std::span<Answer> answers, bool (*wanted)(const Port&)) {
        Message names = Message::array();
        for (const auto& port : ports_) {
            if (wanted(port)) names.push_back(port.variable);
        }
        if (names.empty()) return;
        const Message values =
            exchange({{"do", "read"}, {"variables", names}}, settings_.timeout)["values"];
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (wanted(ports_[i])) answers[i] = answer_in(values, ports_[i]);
        }
    }

    static Answer answer_in(const Message& values, const PortWith<ProgramVariable>& port) {
        const auto found = values.find(port.variable);
        if (found == values.end()) {
            if (port.is_output() && values.is_object()) return {Answer::Kind::unreadable};
            throw DeviceError("it gives no value for " + in_quotes(port.variable));
        }
        if (found->is_null()) return {Answer::Kind::overload};
        if (found->is_boolean()) return {Answer::Kind::value, found->get<bool>() ? 1.0 : 0.0};
        if (!found->is_number())
            throw DeviceError("what it gives for " + in_quotes(port.variable) + " is not a number");
        return {Answer::Kind::value, found->get<double>()};
    }

    ProgramSettings settings_;
    std::vector<PortWith<ProgramVariable>> ports_;
    std::unique_ptr<Process> process_;
    std::unique_ptr<TextLine> line_;
    std::uint64_t requests_ = 0;
};

}  // namespace

std::string settings_as_json(const Setting& settings) {
    return message_of(settings).dump(-1, ' ', true, Message::error_handler_t::replace);
}

std::unique_ptr<Link> make_program_link(const ProgramSettings& settings) {
    return std::make_unique<ProgramLink>(settings);
}

}  // namespace dewline

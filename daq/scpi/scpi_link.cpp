#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/read_until.hpp>
#include <boost/asio/serial_port.hpp>
#include <boost/asio/write.hpp>
#include <fmt/core.h>
#include <termios.h>

#include "daq/scpi/scpi.hpp"

namespace dewline {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

constexpr std::size_t longest_answer = 64U << 10U;

class ScpiLink final : public Link {
public:
    ScpiLink(LinkSettings settings, FlowControl flow)
        : settings_(std::move(settings)), flow_(flow) {}

    void connect(std::span<const Port> ports) override {
        ports_ = ScannerPort::all(ports);
        hang_up();
        try {
            settings_.host.empty() ? open_serial() : open_socket();
        } catch (const boost::system::system_error& error) {
            throw DeviceError(error.code().message());
        }
        // What an earlier conversation left unread comes before the name, and has many more commas.
        std::string name = ask("*IDN?");
        for (int stale = 0; stale < 3 && name.find("970A") == std::string::npos &&
                            name.find("972A") == std::string::npos;
             ++stale) {
            if (!name.empty() && is_letter(name[0]))
                throw DeviceError(in_quotes(name) + " is not a 34970A, 34972A or DAQ970A");
            name = hear();
        }
        for (const std::string& command : scpi_setup(ports_)) {
            say(command);
            if (command == "ABOR") continue;
            if (const std::string error = ask("SYST:ERR?"); !is_scpi_all_clear(error))
                throw DeviceError(fmt::format("it answers {} to {}", in_quotes(error), command));
        }
    }

    void read(std::span<Answer> answers, const std::function<void()>& /*between*/) override {
        const std::map<unsigned, Answer> scan = parse_scpi_scan(ask("READ?"));
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (scan.size() != ports_.size() || !scan.contains(ports_[i].channel))
                throw DeviceError(fmt::format(
                    "its scan has {} channels, and not those that were set up", scan.size()));
            answers[i] = scan.at(ports_[i].channel);
        }
    }

    void write(std::size_t /*port*/, double /*signal*/) override {
        throw DeviceError("a scanner has no outputs");
    }

private:
    void hang_up() {
        error_code ignored;
        socket_.close(ignored);
        serial_.close(ignored);
        heard_.clear();
    }

    void open_socket() {
        const auto places = asio::ip::tcp::resolver(context_).resolve(
            settings_.host, std::to_string(settings_.port));
        asio::async_connect(socket_, places,
                            [this](error_code error, const auto& /*where*/) { outcome_ = error; });
        await("connect");
        socket_.set_option(asio::ip::tcp::no_delay(true));
    }

    void open_serial() {
        using Line = asio::serial_port;
        constexpr std::array parities{Line::parity::none, Line::parity::even, Line::parity::odd};
        constexpr std::array flows{Line::flow_control::none, Line::flow_control::software,
                                   Line::flow_control::hardware};
        serial_.open(settings_.path);
        serial_.set_option(Line::baud_rate(settings_.baud));
        // The 34970A takes seven data bits with a parity bit.
        serial_.set_option(Line::character_size(settings_.parity == Parity::none ? 8 : 7));
        serial_.set_option(Line::parity(parities.at(static_cast<std::size_t>(settings_.parity))));
        serial_.set_option(Line::stop_bits(settings_.stop_bits == 2 ? Line::stop_bits::two
                                                                    : Line::stop_bits::one));
        serial_.set_option(Line::flow_control(flows.at(static_cast<std::size_t>(flow_))));
        tcflush(serial_.native_handle(), TCIOFLUSH);
        say("\x03");  // Its device clear, which ends a scan that is under way.
    }

    /// Runs the operation that was started, for no longer than the timeout.
    void await(const std::string& doing) {
        outcome_.reset();
        context_.restart();
        context_.run_for(std::chrono::duration_cast<std::chrono::milliseconds>(settings_.timeout));
        const std::optional<error_code> outcome = outcome_;
        if (outcome && !*outcome) return;
        hang_up();
        context_.restart();
        context_.run();
        throw DeviceError(fmt::format(
            "cannot {}: {}", doing,
            outcome ? outcome->message()
                    : fmt::format("nothing came within {:g} s", settings_.timeout.count())));
    }

    auto note_outcome() {
        return [this](error_code error, std::size_t /*bytes*/) { outcome_ = error; };
    }

    void say(const std::string& command) {
        const std::string line = command + "\n";
        if (socket_.is_open()) asio::async_write(socket_, asio::buffer(line), note_outcome());
        if (!socket_.is_open()) asio::async_write(serial_, asio::buffer(line), note_outcome());
        await("send " + in_quotes(command));
    }

    std::string hear() {
        const auto buffer = [this] { return asio::dynamic_buffer(heard_, longest_answer); };
        if (socket_.is_open()) asio::async_read_until(socket_, buffer(), '\n', note_outcome());
        if (!socket_.is_open()) asio::async_read_until(serial_, buffer(), '\n', note_outcome());
        await("get an answer");
        const std::size_t end = heard_.find('\n');
        std::string line(trim(std::string_view(heard_).substr(0, end)));
        heard_.erase(0, end + 1);
        return line;
    }

    std::string ask(const std::string& query) {
        say(query);
        return hear();
    }

    LinkSettings settings_;
    FlowControl flow_;
    std::vector<ScannerPort> ports_;
    asio::io_context context_;
    asio::ip::tcp::socket socket_{context_};
    asio::serial_port serial_{context_};
    std::string heard_;
    std::optional<error_code> outcome_;
};

}  // namespace

std::unique_ptr<Link> make_scpi_link(const LinkSettings& settings, FlowControl flow) {
    return std::make_unique<ScpiLink>(settings, flow);
}

}  // namespace dewline

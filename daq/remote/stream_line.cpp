// Lines that Asio can drive: TCP, serial ports and local sockets.
#include <boost/asio/connect.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/serial_port.hpp>
#include <boost/asio/write.hpp>
#include <fcntl.h>
#include <fmt/core.h>
#include <termios.h>

#include "daq/remote/byte_line.hpp"

namespace dewline {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

template <class Stream>
class StreamLine final : public ByteLine {
public:
    explicit StreamLine(Seconds timeout) : timeout_(timeout) {}

    Stream& stream() { return stream_; }

    void connect(const LinkSettings& settings) {
        error_code error;
        const auto places = asio::ip::tcp::resolver(context_).resolve(
            settings.host, std::to_string(settings.port), error);
        if (error) throw DeviceError(error.message());
        asio::async_connect(stream_, places, [this](error_code outcome, const auto& /*where*/) {
            outcome_ = outcome;
        });
        if (!await(timeout_, [this] { stream_.close(); }))
            throw DeviceError(fmt::format("cannot connect within {:g} s", timeout_.count()));
        stream_.set_option(asio::ip::tcp::no_delay(true), error);
        fcntl(stream_.native_handle(), F_SETFD, FD_CLOEXEC);
    }

    void send(std::string_view bytes) override {
        asio::async_write(stream_, asio::buffer(bytes), note_outcome());
        if (!await(timeout_, [this] { stream_.cancel(); }))
            throw DeviceError("it takes nothing that is sent to it");
    }

    std::string receive(Seconds patience) override {
        stream_.async_read_some(asio::buffer(buffer_), note_outcome());
        return {buffer_.data(), await(patience, [this] { stream_.cancel(); }) ? count_ : 0};
    }

private:
    auto note_outcome() {
        return [this](error_code outcome, std::size_t count) {
            outcome_ = outcome;
            count_ = count;
        };
    }

    /// Runs the operation that was started. False if it had to be given up.
    bool await(Seconds patience, const std::function<void()>& give_up) {
        outcome_.reset();
        context_.restart();
        context_.run_for(std::chrono::duration_cast<std::chrono::microseconds>(patience));
        if (!outcome_) {
            give_up();
            context_.restart();
            context_.run();
        }
        const error_code outcome = outcome_.value_or(error_code{});
        if (outcome == asio::error::operation_aborted) return false;
        if (outcome)
            throw DeviceError(outcome == asio::error::eof ? "it closed the connection"
                                                          : outcome.message());
        return true;
    }

    Seconds timeout_;
    asio::io_context context_;
    Stream stream_{context_};
    std::optional<error_code> outcome_;
    std::size_t count_ = 0;
    std::array<char, 4096> buffer_{};
};

void set_up(asio::serial_port& port, const LinkSettings& settings) {
    using Serial = asio::serial_port;
    constexpr std::array parities{Serial::parity::none, Serial::parity::even, Serial::parity::odd};
    constexpr std::array flows{Serial::flow_control::none, Serial::flow_control::software,
                               Serial::flow_control::hardware};
    port.open(settings.path);
    fcntl(port.native_handle(), F_SETFD, FD_CLOEXEC);
    port.set_option(Serial::baud_rate(settings.baud));
    port.set_option(Serial::stop_bits(settings.stop_bits == 2 ? Serial::stop_bits::two
                                                              : Serial::stop_bits::one));
    port.set_option(Serial::flow_control(flows.at(static_cast<std::size_t>(settings.flow))));
    // A port that is not really a UART refuses these, and has no need of them.
    error_code ignored;
    port.set_option(Serial::character_size(settings.data_bits), ignored);
    port.set_option(Serial::parity(parities.at(static_cast<std::size_t>(settings.parity))),
                    ignored);
    tcflush(port.native_handle(), TCIOFLUSH);
}

}  // namespace

std::unique_ptr<ByteLine> open_stream(const LinkSettings& settings) {
    try {
        if (settings.host.empty()) {
            auto line = std::make_unique<StreamLine<asio::serial_port>>(settings.timeout);
            set_up(line->stream(), settings);
            return line;
        }
        auto line = std::make_unique<StreamLine<asio::ip::tcp::socket>>(settings.timeout);
        line->connect(settings);
        return line;
    } catch (const boost::system::system_error& error) {
        const bool barred = error.code() == boost::system::errc::permission_denied;
        throw DeviceError(error.code().message() +
                          (barred ? " (on Debian, join the group dialout)" : ""));
    }
}

std::unique_ptr<ByteLine> open_stream(FileDescriptor socket, Seconds timeout) {
    auto line = std::make_unique<StreamLine<asio::local::stream_protocol::socket>>(timeout);
    line->stream().assign({}, socket.release());
    return line;
}

FileDescriptor connect_socket(const LinkSettings& settings) {
    StreamLine<asio::ip::tcp::socket> line(settings.timeout);
    line.connect(settings);
    return FileDescriptor(line.stream().release());
}

}  // namespace dewline

#pragma once

#include <functional>
#include <memory>

#include <boost/asio/ip/tcp.hpp>

namespace dewline {

/// A connection with or without TLS, as one type, so that Beast's templates are compiled once.
class Transport {
public:
    using executor_type = boost::asio::any_io_executor;
    using Done = std::function<void(boost::system::error_code, std::size_t)>;

    /// A certificate and its key, or on a client what it trusts.
    class Tls;
    /// Both throw InputError. With no `ca_file` a client trusts the system's authorities.
    static std::shared_ptr<Tls> server_tls(const std::string& certificate, const std::string& key);
    static std::shared_ptr<Tls> client_tls(const std::string& ca_file, const std::string& host);

    /// `tls` may be null.
    Transport(boost::asio::ip::tcp::socket socket, std::shared_ptr<Tls> tls);

    executor_type get_executor();
    /// It comes first, and does nothing without TLS.
    void handshake(const Done& done);
    /// Whatever is under way ends with an error. A copy closes the same connection.
    void close();

    void read(boost::asio::mutable_buffer buffer, Done done);
    void write(std::string bytes, Done done);

    template <class Buffers, class Handler>
    void async_read_some(const Buffers& buffers, Handler&& handler) {
        boost::asio::mutable_buffer first;
        const auto end = boost::asio::buffer_sequence_end(buffers);
        for (auto each = boost::asio::buffer_sequence_begin(buffers);
             each != end && first.size() == 0; ++each)
            first = *each;
        read(first, copyable(std::forward<Handler>(handler)));
    }

    template <class Buffers, class Handler>
    void async_write_some(const Buffers& buffers, Handler&& handler) {
        std::string bytes(std::min<std::size_t>(boost::asio::buffer_size(buffers), 65536), '\0');
        boost::asio::buffer_copy(boost::asio::buffer(bytes), buffers);
        write(std::move(bytes), copyable(std::forward<Handler>(handler)));
    }

private:
    template <class Handler>
    static Done copyable(Handler&& handler) {
        return [held = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler))](
                   boost::system::error_code error, std::size_t bytes) {
            std::move (*held)(error, bytes);
        };
    }

    struct Ends;
    std::shared_ptr<Ends> ends_;
};

}  // namespace dewline

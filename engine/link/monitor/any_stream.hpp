#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/beast/core/buffers_range.hpp>
#include <boost/beast/core/role.hpp>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace cairn {

/// A TCP stream with or without TLS, for one thread. It erases the types of buffers and handlers, so that Beast and
/// Asio's TLS are each instantiated once, instead of once for every pairing.
class AnyStream {
public:
    using executor_type = boost::asio::io_context::executor_type;
    using Socket = boost::asio::basic_stream_socket<boost::asio::ip::tcp, executor_type>;
    using Tls = boost::asio::ssl::stream<Socket&>;
    using Done = std::function<void(boost::system::error_code, std::size_t)>;

    AnyStream(boost::asio::io_context& io, boost::asio::ssl::context* tls) : socket_(io.get_executor()) {
        if (tls != nullptr) tls_.emplace(socket_, *tls);
    }

    executor_type get_executor() { return socket_.get_executor(); }
    Socket& socket() { return socket_; }
    std::optional<Tls>& tls() { return tls_; }

    template <typename Buffers, typename Handler>
    void async_read_some(const Buffers& buffers, Handler&& handler) {
        boost::asio::mutable_buffer first;
        for (const boost::asio::mutable_buffer buffer : boost::beast::buffers_range_ref(buffers))
            if (first.size() == 0) first = buffer;
        read(first, erased(std::forward<Handler>(handler)));
    }

    /// A frame's header and payload leave in one packet.
    template <typename Buffers, typename Handler>
    void async_write_some(const Buffers& buffers, Handler&& handler) {
        outgoing_.resize(std::min(boost::asio::buffer_size(buffers), kLargestWrite));
        boost::asio::buffer_copy(boost::asio::buffer(outgoing_), buffers);
        write(erased(std::forward<Handler>(handler)));
    }

    friend void beast_close_socket(AnyStream& stream) {
        boost::system::error_code ignored;
        stream.socket_.close(ignored);
    }

    template <typename Handler>
    friend void async_teardown(boost::beast::role_type, AnyStream& stream, Handler&& handler) {
        beast_close_socket(stream);
        const auto shared = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler));
        boost::asio::post(stream.get_executor(),
                          std::function<void()>([shared] { (*shared)(boost::system::error_code()); }));
    }

private:
    static constexpr std::size_t kLargestWrite = 16384;

    template <typename Handler>
    static Done erased(Handler&& handler) {
        return [shared = std::make_shared<std::decay_t<Handler>>(std::forward<Handler>(handler))](
                   boost::system::error_code code, std::size_t count) { (*shared)(code, count); };
    }

    void read(boost::asio::mutable_buffer buffer, Done done) {
        if (tls_) return tls_->async_read_some(buffer, std::move(done));
        socket_.async_read_some(buffer, std::move(done));
    }

    void write(Done done) {
        const boost::asio::const_buffer buffer(outgoing_.data(), outgoing_.size());
        if (tls_) return tls_->async_write_some(buffer, std::move(done));
        socket_.async_write_some(buffer, std::move(done));
    }

    Socket socket_;
    std::optional<Tls> tls_;
    std::vector<char> outgoing_;
};

}  // namespace cairn

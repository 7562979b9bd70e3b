#include "engine/link/monitor/websocket.hpp"

#include <fmt/format.h>
#include <netinet/tcp.h>

#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <list>
#include <thread>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/link/monitor/any_stream.hpp"

namespace cairn {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;
using namespace std::chrono_literals;
using Code = boost::system::error_code;
using Step = std::function<void(Code)>;
using Tcp = asio::ip::tcp;

constexpr auto kHandshakeTime = 10s;
constexpr auto kServerSilence = 20s;  // each end pings after half of this
constexpr auto kClientSilence = 8s;
constexpr std::size_t kMostHandshakes = 16;
constexpr int kUnsentBytes = 2048;

class Connection : public WebSocket, public std::enable_shared_from_this<Connection> {
public:
    Connection(asio::io_context& io, asio::ssl::context* tls) : socket_(io, tls), deadline_(io), resolver_(io) {}

    AnyStream::Socket& tcp() { return socket_.next_layer().socket(); }
    bool shakingHands() const { return !open_ && !closed_; }
    bool idle() const override { return open_ && !closed_ && !writing_; }

    void send(Bytes message, bool text) override {
        writing_ = true;
        outgoing_ = std::move(message);
        socket_.text(text);
        socket_.async_write(asio::const_buffer(outgoing_.data(), outgoing_.size()), afterTransfer([this](std::size_t) {
                                writing_ = false;
                                if (onIdle) onIdle();
                            }));
    }

    void close(const std::string& reason) override { end(reason, false); }

    void accept(const ListenOptions& options) {
        limitHandshake();
        tune();
        secure(asio::ssl::stream_base::server, [this, &options] {
            http::async_read(socket_.next_layer(), incoming_, request_,
                             afterTransfer([this, &options](std::size_t) { answer(options); }));
        });
    }

    void connect(ConnectOptions options) {
        limitHandshake();
        peer_ = std::move(options);
        resolver_.async_resolve(peer_.address.host, std::to_string(peer_.address.port),
                                [self = shared_from_this()](Code code, const Tcp::resolver::results_type& found) {
                                    if (!self->failed(code)) self->dial(found.begin());
                                });
    }

private:
    bool failed(Code code) {
        if (code) end(code.message(), false);
        return closed_;
    }

    /// Handlers that keep the connection alive, and go on only if all is well.
    Step after(std::function<void()> next) {
        return [self = shared_from_this(), next = std::move(next)](Code code) {
            if (!self->failed(code)) next();
        };
    }

    AnyStream::Done afterTransfer(std::function<void(std::size_t)> next) {
        return [self = shared_from_this(), next = std::move(next)](Code code, std::size_t count) {
            if (!self->failed(code)) next(count);
        };
    }

    void end(const std::string& reason, bool refused) {
        if (std::exchange(closed_, true)) return;
        const auto self = shared_from_this();
        deadline_.cancel();
        resolver_.cancel();
        beast_close_socket(socket_.next_layer());
        if (onClosed) onClosed(reason, refused);
    }

    void limitHandshake() {
        deadline_.expires_after(kHandshakeTime);
        deadline_.async_wait(Step([self = shared_from_this()](Code) {
            if (self->shakingHands()) self->close("no answer");
        }));
    }

    /// The kernel would otherwise queue minutes of stale poses for a slow radio.
    void tune() {
        const int on = 1;
        ::setsockopt(tcp().native_handle(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        ::setsockopt(tcp().native_handle(), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &kUnsentBytes, sizeof kUnsentBytes);
    }

    void secure(asio::ssl::stream_base::handshake_type role, const std::function<void()>& next) {
        if (auto& tls = socket_.next_layer().tls()) return tls->async_handshake(role, after(next));
        next();
    }

    void answer(const ListenOptions& options) {
        const auto& request = request_.get();
        Handshake handshake{std::string(request.target()), std::string(request[http::field::host]), std::nullopt,
                            std::string(request[http::field::authorization]),
                            std::string(request[http::field::sec_websocket_protocol])};
        if (request.count(http::field::origin) > 0) handshake.origin = std::string(request[http::field::origin]);
        const Admission admission = websocket::is_upgrade(request)
                                        ? options.admit(handshake)
                                        : Admission{426, "This is Cairn's monitor link: connect with a WebSocket."};
        if (admission.status != Admission::kAdmitted) return refuse(admission);

        options.onAdmitted(shared_from_this());
        socket_.set_option(websocket::stream_base::decorator([protocol = admission.text](websocket::response_type& to) {
            to.set(http::field::sec_websocket_protocol, protocol);
            to.set(http::field::server, "cairn");
        }));
        socket_.set_option(websocket::stream_base::timeout{kHandshakeTime, kServerSilence, true});
        socket_.read_message_max(options.messageBytes);
        incoming_.clear();
        socket_.async_accept(request, after([this] { open(); }));
    }

    void refuse(const Admission& admission) {
        const std::string reason(http::obsolete_reason(static_cast<http::status>(admission.status)));
        const std::string response = fmt::format(
            "HTTP/1.1 {} {}\r\nContent-Type: text/plain\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{}",
            admission.status, reason, admission.text.size(), admission.text);
        socket_.next_layer().async_write_some(asio::buffer(response),
                                              afterTransfer([this](std::size_t) { close("refused"); }));
    }

    void dial(const Tcp::resolver::results_type::const_iterator& candidate) {
        beast_close_socket(socket_.next_layer());
        tcp().async_connect(candidate->endpoint(), Step([self = shared_from_this(), candidate](Code code) {
                                const auto next = std::next(candidate);
                                if (code && !self->closed_ && next != decltype(next)()) return self->dial(next);
                                if (self->failed(code)) return;
                                self->tune();
                                self->secure(asio::ssl::stream_base::client,
                                             [client = self.get()] { client->greet(); });
                            }));
    }

    void greet() {
        if (auto& tls = socket_.next_layer().tls())
            if (!peer_.trust(fingerprintOf(SSL_get0_peer_certificate(tls->native_handle()))))
                return end("the vehicle's certificate is not the one that was pinned", true);
        socket_.set_option(websocket::stream_base::decorator([this](websocket::request_type& to) {
            to.set(http::field::sec_websocket_protocol, peer_.protocol);
            if (!peer_.token.empty()) to.set(http::field::authorization, "Bearer " + peer_.token);
        }));
        socket_.set_option(websocket::stream_base::timeout{kHandshakeTime, kClientSilence, true});
        socket_.read_message_max(peer_.messageBytes);
        socket_.async_handshake(response_, peer_.address.text(), "/", Step([self = shared_from_this()](Code code) {
                                    if (code == websocket::error::upgrade_declined) return self->declined();
                                    if (!self->failed(code)) self->open();
                                }));
    }

    void declined() {
        const bool wrongToken = response_.result() == http::status::unauthorized;
        const bool full = response_.result() == http::status::service_unavailable;
        end(wrongToken ? "the vehicle does not accept this token"
            : full     ? "the vehicle has as many operators as it allows"
                       : "what answers there is not a Cairn vehicle",
            !full);
    }

    void open() {
        open_ = true;
        deadline_.cancel();
        socket_.auto_fragment(false);
        read();
        if (onIdle) onIdle();
    }

    void read() {
        socket_.async_read(incoming_, afterTransfer([this](std::size_t count) {
                               const ByteView message(static_cast<const std::uint8_t*>(incoming_.data().data()), count);
                               if (onMessage) onMessage(message, socket_.got_text());
                               incoming_.clear();
                               if (!closed_) read();
                           }));
    }

    websocket::stream<AnyStream, false> socket_;
    asio::steady_timer deadline_;
    Tcp::resolver resolver_;
    ConnectOptions peer_;
    http::request_parser<http::empty_body> request_;
    websocket::response_type response_;
    boost::beast::flat_buffer incoming_;
    Bytes outgoing_;
    bool open_ = false;
    bool closed_ = false;
    bool writing_ = false;
};

}  // namespace

struct Network::State {
    asio::ssl::context tls{asio::ssl::context::tls};
    ListenOptions listening;
    asio::io_context io{1};
    asio::basic_socket_acceptor<Tcp, AnyStream::executor_type> acceptor{io.get_executor()};
    std::list<asio::steady_timer> timers;
    asio::steady_timer pause{io};
    std::list<std::weak_ptr<Connection>> handshakes;
    std::thread thread;

    void acceptNext() {
        const auto connection = std::make_shared<Connection>(io, listening.tls ? &tls : nullptr);
        acceptor.async_accept(connection->tcp(), Step([this, connection](Code code) {
                                  if (!code) {
                                      makeRoom();
                                      handshakes.push_back(connection);
                                      connection->accept(listening);
                                  }
                                  pause.expires_after(code ? 200ms : 5ms);
                                  pause.async_wait(Step([this](Code) { acceptNext(); }));
                              }));
    }

    /// The oldest gives way, so that connections which never speak cannot keep an operator out.
    void makeRoom() {
        handshakes.remove_if([](const auto& weak) { return weak.expired() || !weak.lock()->shakingHands(); });
        if (handshakes.size() >= kMostHandshakes) handshakes.front().lock()->close("too many handshakes");
    }

    void repeat(asio::steady_timer& timer, std::chrono::milliseconds period, const std::function<void()>& tick) {
        timer.expires_after(period);
        timer.async_wait(Step([this, &timer, period, tick](Code) {
            tick();
            repeat(timer, period, tick);
        }));
    }
};

Network::Network() : state_(std::make_unique<State>()) {
    SSL_CTX_set_min_proto_version(state_->tls.native_handle(), TLS1_2_VERSION);
}

Network::~Network() {
    stop();
}

int Network::listen(ListenOptions options) {
    State& state = *state_;
    state.listening = std::move(options);
    if (const std::optional<Credentials>& tls = state.listening.tls) {
        SSL_CTX* context = state.tls.native_handle();
        if (SSL_CTX_use_certificate_chain_file(context, tls->certificate.c_str()) != 1 ||
            SSL_CTX_use_PrivateKey_file(context, tls->key.c_str(), SSL_FILETYPE_PEM) != 1 ||
            SSL_CTX_check_private_key(context) != 1)
            throw Error(tls->key.string(), "is not the certificate's key", "make both anew with 'cairn credentials'");
    }
    const HostPort& address = state.listening.address;
    try {
        const std::string host = address.host == "localhost" ? "127.0.0.1" : address.host;
        const Tcp::endpoint endpoint = *Tcp::resolver(state.io).resolve(host, std::to_string(address.port)).begin();
        state.acceptor.open(endpoint.protocol());
        state.acceptor.set_option(asio::socket_base::reuse_address(true));
        state.acceptor.bind(endpoint);
        state.acceptor.listen();
    } catch (const boost::system::system_error& error) {
        throw Error(address.text(), "cannot be listened on (" + error.code().message() + ")",
                    "choose another address with --listen");
    }
    state.acceptNext();
    return state.acceptor.local_endpoint().port();
}

std::shared_ptr<WebSocket> Network::connect(ConnectOptions options) {
    const auto connection = std::make_shared<Connection>(state_->io, options.trust ? &state_->tls : nullptr);
    connection->connect(std::move(options));
    return connection;
}

void Network::every(std::chrono::milliseconds period, std::function<void()> tick) {
    state_->repeat(state_->timers.emplace_back(state_->io), period, tick);
}

void Network::start() {
    state_->thread = std::thread([this] { state_->io.run(); });
}

void Network::post(std::function<void()> task) {
    asio::post(state_->io.get_executor(), std::move(task));
}

void Network::stop() {
    state_->io.stop();
    if (state_->thread.joinable()) state_->thread.join();
}

}  // namespace cairn

#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "engine/io/containers/messages.hpp"
#include "engine/link/address.hpp"
#include "engine/link/monitor/credentials.hpp"

// All that the monitor link needs of Boost.Beast, which is slow to compile and so is kept to websocket.cpp.
namespace cairn {

/// One WebSocket. Use it only on its Network's thread.
class WebSocket {
public:
    std::function<void(ByteView message, bool text)> onMessage;
    std::function<void()> onIdle;  // it has opened, or sent a message: it can take the next
    /// Called once. `refused`: the other end was reached, and one of the two would not have the other.
    std::function<void(const std::string& reason, bool refused)> onClosed;

    virtual ~WebSocket() = default;
    virtual bool idle() const = 0;
    /// Only while idle(): there is no queue here in which data could grow stale.
    virtual void send(Bytes message, bool text) = 0;
    virtual void close(const std::string& reason) = 0;
};

struct Handshake {
    std::string target;
    std::string host;
    std::optional<std::string> origin;
    std::string authorization;
    std::string protocols;
};

struct Admission {
    static constexpr int kAdmitted = 101;
    int status = kAdmitted;  // HTTP's
    std::string text;        // the chosen subprotocol, or the reason for the refusal
};

struct ListenOptions {
    HostPort address;
    std::optional<Credentials> tls;
    std::size_t messageBytes = 0;  // a longer one ends the connection
    std::function<Admission(const Handshake&)> admit;
    std::function<void(const std::shared_ptr<WebSocket>&)> onAdmitted;
};

struct ConnectOptions {
    HostPort address;
    std::string protocol;
    std::string token;
    std::size_t messageBytes = 0;
    /// Empty: no TLS. It is asked before the token is sent.
    std::function<bool(const std::string& fingerprint)> trust;
};

/// A thread that serves sockets. Set it up, then start() it; after that only post() and stop() are for other threads.
class Network {
public:
    Network();
    ~Network();

    /// Returns the port. Throws an Error when the address cannot be had.
    int listen(ListenOptions options);
    std::shared_ptr<WebSocket> connect(ConnectOptions options);
    void every(std::chrono::milliseconds period, std::function<void()> tick);

    void start();
    void post(std::function<void()> task);
    /// No callback runs after this.
    void stop();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn

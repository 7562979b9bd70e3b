#include "engine/link/autopilot/port.hpp"

#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <list>
#include <map>
#include <thread>

#include "engine/base/descriptor.hpp"
#include "engine/base/error.hpp"
#include "engine/link/address.hpp"

namespace cairn {
namespace {

constexpr std::size_t kMostListeners = 8;

std::string lastFailure() {
    return std::generic_category().message(errno);
}

/// Empty when nothing came; nothing when the device has gone.
std::optional<std::string> readWithin(const Descriptor& from, std::chrono::milliseconds patience) {
    pollfd request{from.get(), POLLIN, 0};
    if (::poll(&request, 1, static_cast<int>(patience.count())) <= 0) return "";
    std::string text(4096, '\0');
    const ssize_t count = ::read(from.get(), text.data(), text.size());
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return "";
    if (count <= 0) return std::nullopt;
    text.resize(static_cast<std::size_t>(count));
    return text;
}

class SerialPort : public Port {
public:
    explicit SerialPort(std::string device) : device_(std::move(device)) {
        static const std::map<std::string, speed_t> kSpeeds{
            {"4800", B4800},     {"9600", B9600},     {"19200", B19200},   {"38400", B38400},  {"57600", B57600},
            {"115200", B115200}, {"230400", B230400}, {"460800", B460800}, {"921600", B921600}};
        const std::size_t colon = device_.rfind(':');
        const std::string baud = colon == std::string::npos ? "" : device_.substr(colon + 1);
        if (!baud.empty() && baud.find_first_not_of("0123456789") == std::string::npos) {
            if (!kSpeeds.contains(baud))
                throw UsageError(device_, baud + " is not a standard baud rate", "use one from 4800 to 921600");
            speed_ = kSpeeds.at(baud);
            device_.resize(colon);
        }
        if (!ready())
            throw Error(device_, "cannot be opened as a serial port (" + lastFailure() + ")",
                        "check the name, and that this user is in the group dialout");
    }

    void write(ByteView bytes) override {
        constexpr int kBacklogBytes = 64;  // a slow line then gets fewer updates, not older ones
        int waiting = 0;
        if (!ready() || (::ioctl(line_.get(), TIOCOUTQ, &waiting) == 0 && waiting > kBacklogBytes)) return;
        if (::write(line_.get(), bytes.data(), bytes.size()) < 0 && errno != EAGAIN) line_ = Descriptor();
    }

    std::string read(std::chrono::milliseconds patience) override {
        if (ready())
            if (const std::optional<std::string> text = readWithin(line_, patience)) return *text;
        line_ = Descriptor();
        std::this_thread::sleep_for(patience);
        return {};
    }

private:
    bool ready() {
        if (line_) return true;
        Descriptor line(::open(device_.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
        termios settings{};
        if (!line || ::tcgetattr(line.get(), &settings) != 0) return false;
        ::cfmakeraw(&settings);
        ::cfsetspeed(&settings, speed_);
        settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~static_cast<tcflag_t>(CRTSCTS | CSTOPB);
        if (::tcsetattr(line.get(), TCSANOW, &settings) != 0) return false;
        line_ = std::move(line);
        return true;
    }

    std::string device_;
    speed_t speed_ = B115200;
    Descriptor line_;
};

struct Endpoint {
    Descriptor socket;
    sockaddr_storage address{};
    socklen_t length = 0;

    const sockaddr* generic() const { return reinterpret_cast<const sockaddr*>(&address); }
};

Endpoint openSocket(const std::string& text, int type, bool listening) {
    HostPort place = parseHostPort(text);
    if (place.host == "localhost") place.host = "127.0.0.1";
    addrinfo hints{};
    hints.ai_socktype = type;
    addrinfo* found = nullptr;
    if (const int code = ::getaddrinfo(place.host.c_str(), std::to_string(place.port).c_str(), &hints, &found);
        code != 0)
        throw Error(text, std::string("cannot be resolved (") + ::gai_strerror(code) + ")", "give a numeric address");
    Endpoint endpoint{
        Descriptor(::socket(found->ai_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)), {}, found->ai_addrlen};
    std::memcpy(&endpoint.address, found->ai_addr, found->ai_addrlen);
    ::freeaddrinfo(found);

    const int on = 1;
    const int socket = endpoint.socket.get();
    ::setsockopt(socket, SOL_SOCKET, type == SOCK_STREAM ? SO_REUSEADDR : SO_BROADCAST, &on, sizeof on);
    if (!endpoint.socket || (listening && ::bind(socket, endpoint.generic(), endpoint.length) != 0) ||
        (listening && type == SOCK_STREAM && ::listen(socket, kMostListeners) != 0))
        throw Error(text, "cannot be used (" + lastFailure() + ")", "choose another address or port");
    return endpoint;
}

class UdpPort : public Port {
public:
    UdpPort(const std::string& address, Direction direction)
        : endpoint_(openSocket(address, SOCK_DGRAM, direction == Direction::In)) {}

    void write(ByteView bytes) override {
        ::sendto(endpoint_.socket.get(), bytes.data(), bytes.size(), 0, endpoint_.generic(), endpoint_.length);
    }

    /// A datagram ends a line, whether or not it says so.
    std::string read(std::chrono::milliseconds patience) override {
        const std::string text = readWithin(endpoint_.socket, patience).value_or("");
        const bool endsSentence = text.size() >= 3 && text[text.size() - 3] == '*';
        return endsSentence ? text + "\n" : text;
    }

private:
    Endpoint endpoint_;
};

class TcpPort : public Port {
public:
    explicit TcpPort(const std::string& address) : endpoint_(openSocket(address, SOCK_STREAM, true)) {}

    /// A listener that stops reading is dropped before much can pile up for it.
    void write(ByteView bytes) override {
        constexpr int kBufferBytes = 8192;
        while (Descriptor listener{::accept4(endpoint_.socket.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC)}) {
            ::setsockopt(listener.get(), SOL_SOCKET, SO_SNDBUF, &kBufferBytes, sizeof kBufferBytes);
            if (listeners_.size() < kMostListeners) listeners_.push_back(std::move(listener));
        }
        listeners_.remove_if([&](const Descriptor& listener) {
            return ::send(listener.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL) != std::ssize(bytes);
        });
    }

private:
    Endpoint endpoint_;
    std::list<Descriptor> listeners_;
};

class TcpClientPort : public Port {
public:
    explicit TcpClientPort(const std::string& address) : endpoint_(openSocket(address, SOCK_STREAM, false)) {
        connect();
    }

    void write(ByteView bytes) override {
        constexpr std::chrono::seconds kPatience{1};
        const int socket = endpoint_.socket.get();
        // An autopilot talks too, and would stall if nobody listened.
        for (int round = 0; round < 16 && !readWithin(endpoint_.socket, {}).value_or("").empty(); ++round) continue;
        const ssize_t sent = ::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (sent == std::ssize(bytes))
            lastSign_ = std::chrono::steady_clock::now();
        else if (sent > 0 || std::chrono::steady_clock::now() - lastSign_ > kPatience)
            connect();
    }

    std::string read(std::chrono::milliseconds patience) override {
        if (const std::optional<std::string> text = readWithin(endpoint_.socket, patience)) return *text;
        std::this_thread::sleep_for(patience);
        connect();
        return {};
    }

private:
    /// Whether it worked shows at the next writes.
    void connect() {
        constexpr int kBufferBytes = 4096;  // so that little can grow old in it
        endpoint_.socket =
            Descriptor(::socket(endpoint_.address.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        const int on = 1;
        ::setsockopt(endpoint_.socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        ::setsockopt(endpoint_.socket.get(), SOL_SOCKET, SO_SNDBUF, &kBufferBytes, sizeof kBufferBytes);
        std::ignore = ::connect(endpoint_.socket.get(), endpoint_.generic(), endpoint_.length);
        lastSign_ = std::chrono::steady_clock::now();
    }

    Endpoint endpoint_;
    std::chrono::steady_clock::time_point lastSign_;
};

}  // namespace

std::unique_ptr<Port> Port::open(const std::string& name, Direction direction) {
    const std::string rest = name.substr(name.find(':') + 1);
    if (name.starts_with("serial:")) return std::make_unique<SerialPort>(rest);
    if (name.starts_with("/dev/")) return std::make_unique<SerialPort>(name);
    if (name.starts_with("udp:")) return std::make_unique<UdpPort>(rest, direction);
    if (name.starts_with("tcp:") && direction == Direction::Out) return std::make_unique<TcpPort>(rest);
    if (name.starts_with("tcp-client:")) return std::make_unique<TcpClientPort>(rest);
    throw UsageError("'" + name + "'", "is not a port",
                     direction == Direction::In
                         ? "write serial:DEVICE[:BAUD], udp:HOST:PORT or tcp-client:HOST:PORT"
                         : "write serial:DEVICE[:BAUD], udp:HOST:PORT, tcp:HOST:PORT or tcp-client:HOST:PORT");
}

}  // namespace cairn

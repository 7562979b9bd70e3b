#pragma once

#include <arpa/inet.h>
#include <fmt/format.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <functional>
#include <string>
#include <thread>

namespace cairn::test {

struct HttpRequest {
    std::string target;  // the path, with the query
    std::string head;
    std::string body;
};

struct HttpReply {
    int status = 200;
    std::string body = {};
    std::string headers = {};
    /// The connection breaks half way through the body.
    bool cutShort = false;
};

/// Answers HTTP on a free port of 127.0.0.1, one request at a time.
class LoopbackServer {
public:
    using Handler = std::function<HttpReply(const HttpRequest&)>;

    explicit LoopbackServer(Handler handler)
        : handler_(std::move(handler)), socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
        sockaddr_in place{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
        socklen_t size = sizeof(place);
        auto* generic = reinterpret_cast<sockaddr*>(&place);
        if (::bind(socket_, generic, size) != 0 || ::listen(socket_, 16) != 0 ||
            ::getsockname(socket_, generic, &size) != 0)
            throw std::runtime_error("no port on loopback");
        port_ = ntohs(place.sin_port);
        thread_ = std::thread([this] {
            for (int client = 0; (client = ::accept(socket_, nullptr, nullptr)) >= 0; ::close(client)) serve(client);
        });
    }

    ~LoopbackServer() {
        ::shutdown(socket_, SHUT_RDWR);
        thread_.join();
        ::close(socket_);
    }

    std::string address(const std::string& target) const { return fmt::format("http://127.0.0.1:{}{}", port_, target); }
    int requests() const { return requests_; }

private:
    void serve(int client) {
        std::string text;
        const auto receive = [&] {
            std::array<char, 4096> bytes{};
            const ssize_t count = ::recv(client, bytes.data(), bytes.size(), 0);
            if (count > 0) text.append(bytes.data(), static_cast<std::size_t>(count));
            return count > 0;
        };
        while (text.find("\r\n\r\n") == std::string::npos)
            if (!receive()) return;
        const std::size_t headSize = text.find("\r\n\r\n") + 4;
        const std::size_t length = text.find("Content-Length: ");
        while (length < headSize && text.size() < headSize + std::stoul(text.substr(length + 16)))
            if (!receive()) return;

        ++requests_;
        const std::size_t start = text.find(' ') + 1;
        const HttpReply reply = handler_(
            {text.substr(start, text.find(' ', start) - start), text.substr(0, headSize), text.substr(headSize)});
        std::string out = fmt::format("HTTP/1.1 {} X\r\nContent-Length: {}\r\nConnection: close\r\n{}\r\n",
                                      reply.status, reply.body.size(), reply.headers);
        if (!text.starts_with("HEAD")) out += reply.body.substr(0, reply.body.size() / (reply.cutShort ? 2 : 1));
        ::send(client, out.data(), out.size(), MSG_NOSIGNAL);
    }

    Handler handler_;
    int socket_;
    int port_ = 0;
    std::atomic<int> requests_ = 0;
    std::thread thread_;
};

/// A file, or the part of it that the request asks for.
inline HttpReply fileReply(const std::string& bytes, const HttpRequest& request) {
    const std::size_t range = request.head.find("Range: bytes=");
    if (range == std::string::npos) return {200, bytes};
    const std::size_t first = std::stoul(request.head.substr(range + 13));
    const std::size_t last =
        std::min(bytes.size() - 1, std::stoul(request.head.substr(request.head.find('-', range) + 1)));
    return {206, bytes.substr(first, last + 1 - first),
            fmt::format("Content-Range: bytes {}-{}/{}\r\n", first, last, bytes.size())};
}

}  // namespace cairn::test

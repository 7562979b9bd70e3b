#include "engine/link/address.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <charconv>

#include "engine/base/error.hpp"

namespace cairn {

std::string HostPort::text() const {
    return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

HostPort parseHostPort(std::string_view text, std::optional<int> defaultPort) {
    const auto refusal = [&] {
        return UsageError("'" + std::string(text) + "'", "is not an address",
                          "write HOST:PORT, such as 127.0.0.1:8765 or [::1]:8765");
    };
    const bool bracketed = text.starts_with('[');
    const std::size_t hostEnd = std::min(text.find(bracketed ? ']' : ':'), text.size());
    if (bracketed && hostEnd == text.size()) throw refusal();
    HostPort address{std::string(bracketed ? text.substr(1, hostEnd - 1) : text.substr(0, hostEnd)),
                     defaultPort.value_or(-1)};
    if (const std::string_view rest = text.substr(hostEnd + (bracketed ? 1 : 0)); !rest.empty()) {
        const char* end = rest.data() + rest.size();
        const auto [stop, code] = std::from_chars(rest.data() + 1, end, address.port);
        if (rest.front() != ':' || code != std::errc() || stop != end) throw refusal();
    }
    if (address.host.empty() || address.host.find_first_of(" /\t\r\n") != std::string::npos || address.port < 0 ||
        address.port > 65535)
        throw refusal();
    return address;
}

bool isLoopback(const std::string& host) {
    in_addr four{};
    in6_addr six{};
    if (::inet_pton(AF_INET, host.c_str(), &four) == 1) return ntohl(four.s_addr) >> 24U == 127;
    if (::inet_pton(AF_INET6, host.c_str(), &six) == 1) return IN6_IS_ADDR_LOOPBACK(&six) != 0;
    return host == "localhost";
}

}  // namespace cairn

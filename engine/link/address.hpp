#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cairn {

struct HostPort {
    std::string host;
    int port = 0;

    /// "HOST:PORT", with an IPv6 address in brackets.
    std::string text() const;
};

/// From "HOST:PORT", "[IPV6]:PORT" or, given a default port, "HOST". Throws a UsageError.
HostPort parseHostPort(std::string_view text, std::optional<int> defaultPort = {});

/// By its spelling alone: a name that merely resolves to loopback today does not count.
bool isLoopback(const std::string& host);

}  // namespace cairn

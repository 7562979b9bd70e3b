#include "engine/link/monitor/access.hpp"

#include <sstream>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/io/text.hpp"
#include "engine/link/monitor/protocol.hpp"

namespace cairn {
namespace {

/// Browsers cannot set a header on a WebSocket, so the token may come in the URL too.
std::string offeredToken(const Handshake& handshake) {
    constexpr std::string_view kScheme = "bearer ";
    if (lowerCase(handshake.authorization).starts_with(kScheme)) return handshake.authorization.substr(kScheme.size());
    std::istringstream query(handshake.target.substr(handshake.target.find('?') + 1));
    for (std::string pair; std::getline(query, pair, '&');)
        if (pair.starts_with("token=")) return pair.substr(pair.find('=') + 1);
    return "";
}

/// Some libraries send the server's own address as their origin. That counts only on loopback, where no web page can
/// have taken the name over.
bool isOwnOrigin(const Handshake& handshake) {
    if (handshake.origin != "http://" + handshake.host && handshake.origin != "https://" + handshake.host) return false;
    try {
        return isLoopback(parseHostPort(handshake.host, protocol::kDefaultPort).host);
    } catch (const Error&) {
        return false;
    }
}

}  // namespace

Admission judge(const Handshake& handshake, const AccessRules& rules, std::size_t clients) {
    if (handshake.origin && !isOwnOrigin(handshake) && std::ranges::count(rules.origins, *handshake.origin) == 0)
        return {403, "This origin is not allowed; name it to 'cairn onboard' with --allow-origin."};
    if (!rules.token.empty() && !sameSecret(offeredToken(handshake), rules.token))
        return {401, "The token is missing or wrong."};
    if (clients >= AccessRules::kMostClients) return {503, "There are too many clients."};

    std::istringstream offers(handshake.protocols);
    for (std::string offer; std::getline(offers, offer, ',');)
        if (trimmed(offer) == protocol::kSubprotocol || trimmed(offer) == protocol::kSdkSubprotocol)
            return {Admission::kAdmitted, std::string(trimmed(offer))};
    return {400, "Offer the subprotocol foxglove.websocket.v1."};
}

bool RateLimit::take(double amount) {
    const auto now = std::chrono::steady_clock::now();
    const std::chrono::duration<double> elapsed = now - std::exchange(updated_, now);
    available_ = std::min(burst_, available_ + perSecond_ * elapsed.count());
    if (available_ < amount) return false;
    available_ -= amount;
    return true;
}

}  // namespace cairn

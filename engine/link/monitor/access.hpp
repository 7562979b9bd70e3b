#pragma once

#include <string>
#include <vector>

#include "engine/link/monitor/websocket.hpp"

namespace cairn {

struct AccessRules {
    static constexpr std::size_t kMostClients = 8;

    std::string token;  // empty only on loopback
    std::vector<std::string> origins;
};

/// Decides on a request to open the monitor link.
Admission judge(const Handshake& handshake, const AccessRules& rules, std::size_t clients);

/// Allows a steady rate, and bursts up to a size.
class RateLimit {
public:
    RateLimit(double perSecond, double burst) : perSecond_(perSecond), burst_(burst), available_(burst) {}

    bool take(double amount = 1.0);

private:
    double perSecond_;
    double burst_;
    double available_;
    std::chrono::steady_clock::time_point updated_ = std::chrono::steady_clock::now();
};

}  // namespace cairn

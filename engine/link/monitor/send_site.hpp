#pragma once

#include "engine/base/progress.hpp"
#include "engine/link/monitor/monitor_client.hpp"

namespace cairn {

struct SiteDelivery {
    std::string vehicle;
    std::string fingerprint;  // of its certificate, to remember; empty without TLS
};

/// Sends a packed site and waits until the vehicle has checked it. Throws an Error unless the vehicle took it.
SiteDelivery sendSite(const MonitorAddress& address, const std::filesystem::path& packedSite, const Progress& progress);

}  // namespace cairn

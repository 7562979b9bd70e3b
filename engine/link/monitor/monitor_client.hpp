#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/localizer/settings.hpp"
#include "engine/localizer/sink.hpp"
#include "engine/run/reference.hpp"
#include "engine/run/summary.hpp"

namespace cairn {

struct MonitorAddress {
    /// "HOST", "HOST:PORT", "ws://HOST:PORT" or "wss://HOST:PORT"; the default port is 8765. With no scheme, the link
    /// uses TLS when there is a token or the host is not loopback.
    std::string address;
    std::string token = {};
    /// The certificate's SHA-256 from an earlier MonitorUpdate. Empty: the first one met is pinned.
    std::string fingerprint = {};
};

enum class LinkState {
    Connecting,  // also after the link was lost: the client keeps trying
    Connected,
    Refused,  // a wrong token, a changed certificate or a newer protocol: trying again would not help
};

struct VehicleInfo {
    std::string name;
    std::string version;
    std::string session;  // changes when the vehicle begins another run
    std::string siteName;
    std::string siteChecksum;
    std::string crsWkt;
    ReferenceKind reference = ReferenceKind::None;
};

struct Acknowledgement {
    std::uint32_t ticket = 0;
    bool accepted = false;
    std::string text;  // what was done, or why not
};

/// The state of the link, and all that has arrived since the previous poll.
struct MonitorUpdate {
    LinkState state = LinkState::Connecting;
    std::string problem;      // why it is not connected
    std::string fingerprint;  // of the vehicle's certificate, to remember; empty without TLS
    std::optional<VehicleInfo> vehicle;
    /// Seconds since the newest estimate left the vehicle, with any time spent in queues; empty before the first.
    std::optional<double> age;
    double bytesPerSecond = 0.0;
    std::optional<double> uploaded;  // from 0 to 1, while a site is on its way

    bool newSession = false;  // the vehicle began another run: forget what came before this update
    std::vector<Estimate> estimates;
    /// The thinned track from before the connection or during an outage: pose, covariance and status alone. These and
    /// `missedReference` are older than what has been delivered, so insert them by time.
    std::vector<Estimate> missed;
    std::vector<ReferencePose> reference;
    std::vector<ReferencePose> missedReference;
    std::vector<Event> events;  // each once, also those from before the connection
    std::vector<Fix> fixes;     // some with thumbnails, as the radio's budget allows
    std::optional<ParticleCloud> particles;
    std::optional<Health> health;
    std::vector<Acknowledgement> acknowledgements;
};

/// The operator's end of the monitor link. It works on a thread of its own, and no call blocks.
class MonitorClient {
public:
    /// Throws an Error for an address that cannot be understood.
    explicit MonitorClient(const MonitorAddress& address);
    ~MonitorClient();

    MonitorUpdate poll();

    /// Each returns a ticket, which gets exactly one Acknowledgement. Nothing is kept for a later connection.
    std::uint32_t send(const OperatorCommand& command);
    /// Sends a packed site. The vehicle checks it, and begins a new run on it.
    std::uint32_t uploadSite(const std::filesystem::path& packedSite);
    void cancelUpload();

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn

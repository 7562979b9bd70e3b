#include "engine/link/monitor/monitor_server.hpp"

#include <utility>

#include "engine/io/text.hpp"

namespace cairn {
namespace {

using namespace std::chrono_literals;

// With the intervals of monitorChannels(), these keep the stream within 100 kbit/s.
constexpr std::size_t kParticlesSent = 150;
constexpr int kThumbnailPixels = 40;
constexpr double kHeartbeatPeriod = 0.5;

}  // namespace

MonitorServer::MonitorServer(const MonitorOptions& options, MonitorHandlers handlers, const Progress& progress)
    : progress_(progress) {
    HostPort address = parseHostPort(options.listen, protocol::kDefaultPort);
    std::optional<Credentials> tls;
    if (!options.credentials.empty())
        tls = readCredentials(options.credentials);
    else if (!isLoopback(address.host))
        throw UsageError("--listen " + options.listen,
                         "can be reached from other computers, so it needs TLS and a token",
                         "make them with 'cairn credentials -o FOLDER', and add --credentials FOLDER");
    rules_ = {tls ? tls->token : "", options.origins};
    hub_.handlers = std::move(handlers);
    hub_.uploadFolder = options.uploadFolder;
    hub_.frames = options.frames;
    address.port = hub_.network.listen({address, tls, protocol::kMessageBytes,
                                        [this](const Handshake& handshake) { return admit(handshake); },
                                        [this](const std::shared_ptr<WebSocket>& socket) { welcome(socket); }});
    url_ = (tls ? "wss://" : "ws://") + address.text();
    hub_.network.every(20ms, [this] { tick(); });
}

MonitorServer::~MonitorServer() {
    stop();
}

void MonitorServer::stop() {
    hub_.network.stop();
}

void MonitorServer::beginSession(const VehicleInfo& vehicle, const Crs& crs) {
    const auto begin = [this, info = serverInfoFrame(vehicle), crs] {
        hub_.serverInfo = info;
        hub_.history = {};
        hub_.latest.clear();
        crs_ = crs;
        for (const auto& peer : std::list(peers_)) {
            peer->outbox().forgetData();
            peer->sendText(info);
        }
    };
    if (std::exchange(started_, true)) return hub_.network.post(begin);
    begin();
    hub_.network.start();
}

Admission MonitorServer::admit(const Handshake& handshake) {
    const Admission admission = judge(handshake, rules_, peers_.size());
    if (admission.status != Admission::kAdmitted && refusalNotes_.take())
        progress_.note("A client" + (handshake.origin ? " from " + printable(*handshake.origin) : "") +
                       " was refused. " + admission.text);
    return admission;
}

void MonitorServer::welcome(const std::shared_ptr<WebSocket>& socket) {
    const std::weak_ptr<MonitorPeer> weak = peers_.emplace_back(std::make_shared<MonitorPeer>(hub_, socket));
    socket->onMessage = [weak](ByteView message, bool text) {
        if (const auto peer = weak.lock()) peer->receive(message, text);
    };
    socket->onIdle = [weak] {
        if (const auto peer = weak.lock()) peer->sendWhatIsDue();
    };
    socket->onClosed = [this, weak](const std::string&, bool) { peers_.remove(weak.lock()); };
}

void MonitorServer::tick() {
    if (secondsSince(lastHeartbeat_) >= kHeartbeatPeriod) {
        lastHeartbeat_ = Clock::now();
        publish(protocol::kHeartbeatTopic, estimate_.time,
                protocol::Heartbeat{secondsSince(began_), secondsSince(lastEstimate_), lag_}.encode());
    }
    for (const auto& peer : peers_) peer->sendWhatIsDue();
}

bool MonitorServer::wanted(std::string_view topic) const {
    return std::ranges::any_of(peers_, [&](const auto& peer) { return peer->outbox().wants(channelOf(topic)); });
}

void MonitorServer::publish(std::string_view topic, Time time, Bytes bytes) {
    const LinkChannel& channel = channelOf(topic);
    const Publication publication{time, std::make_shared<const Bytes>(std::move(bytes))};
    if (channel.replayed) {
        std::deque<Publication>& latest = hub_.latest[&channel];
        latest.push_back(publication);
        if (latest.size() > channel.depth) latest.pop_front();
    }
    for (const auto& peer : peers_) {
        peer->outbox().publish(channel, publication);
        peer->sendWhatIsDue();
    }
}

void MonitorServer::onEstimate(const Estimate& estimate) {
    hub_.network.post([this, estimate] {
        estimate_ = estimate;
        lastEstimate_ = Clock::now();
        hub_.history.add(estimate);
        publish(kEstimateTopic, estimate.time, encodeResult(estimate));

        const LiveEstimate live = liveEstimateOf(estimate);
        if (wanted(kTransforms.name)) publish(kTransforms.name, live.time, encodeFrames(live, hub_.frames));
        if (wanted(kNavSat.name)) publish(kNavSat.name, live.time, encodeNavSat(live, *crs_, hub_.frames));
        if (wanted(kGlobalOdometry.name) && live.status != Status::Lost)
            publish(kGlobalOdometry.name, live.time, encodeGlobalOdometry(live, hub_.frames));
    });
}

void MonitorServer::onParticles(const ParticleCloud& cloud) {
    hub_.network.post([this, few = thinned(cloud, kParticlesSent)] {
        publish(kParticlesTopic, few.time, encodeResult(few));
        if (wanted(kParticlePoses.name))
            publish(kParticlePoses.name, few.time,
                    encodeParticlePoses(few, estimate_.T_map_body.translation().z(), hub_.frames));
    });
}

void MonitorServer::onFix(const Fix& fix) {
    hub_.network.post([this, small = withThumbnailsUpTo(fix, kThumbnailPixels)] {
        Bytes bytes = encodeResult(small);
        const bool pictured =
            !small.patch.pixels.empty() || !small.prior.pixels.empty() || !small.surface.pixels.empty();
        if (pictured && !evidenceBytes_.take(static_cast<double>(bytes.size())))
            bytes = encodeResult(withThumbnailsUpTo(small, 0));
        publish(kFixTopic, small.time, std::move(bytes));
    });
}

void MonitorServer::onEvent(const Event& event) {
    hub_.network.post([this, event] { publish(kEventTopic, event.time, encodeResult(event)); });
}

void MonitorServer::onHealth(const Health& health) {
    hub_.network.post([this, health] { publish(kHealthTopic, health.time, encodeResult(health)); });
}

void MonitorServer::onReference(const ReferencePose& reference) {
    hub_.network.post([this, reference] {
        hub_.history.add(reference);
        publish(kReferenceTopic, reference.time, encodeResult(reference));
    });
}

}  // namespace cairn

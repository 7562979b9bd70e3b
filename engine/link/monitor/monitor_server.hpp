#pragma once

#include <atomic>
#include <list>

#include "engine/base/progress.hpp"
#include "engine/link/monitor/monitor_peer.hpp"

namespace cairn {

struct MonitorOptions {
    std::string listen;
    std::filesystem::path credentials;
    std::vector<std::string> origins;
    std::filesystem::path uploadFolder;
    FrameNames frames;
};

/// The vehicle's end of the monitor link. Results may be given to it from any thread, and no call waits for a client.
class MonitorServer : public RunSink {
public:
    /// Takes the address, or throws an Error. Nobody is served before the first beginSession().
    MonitorServer(const MonitorOptions& options, MonitorHandlers handlers, const Progress& progress);
    ~MonitorServer() override;

    const std::string& url() const { return url_; }
    void beginSession(const VehicleInfo& vehicle, const Crs& crs);
    /// How many seconds sensor data waits for the localiser.
    void setLag(double seconds) { lag_ = seconds; }
    /// No handler is called after this.
    void stop();

    void onEstimate(const Estimate& estimate) override;
    void onParticles(const ParticleCloud& cloud) override;
    void onFix(const Fix& fix) override;
    void onEvent(const Event& event) override;
    void onHealth(const Health& health) override;
    void onReference(const ReferencePose& reference) override;

private:
    Admission admit(const Handshake& handshake);
    void welcome(const std::shared_ptr<WebSocket>& socket);
    void tick();
    bool wanted(std::string_view topic) const;
    void publish(std::string_view topic, Time time, Bytes bytes);

    const Progress& progress_;
    AccessRules rules_;
    std::string url_;
    bool started_ = false;
    std::atomic<double> lag_ = 0.0;

    // These belong to the link's thread.
    MonitorHub hub_;
    std::list<std::shared_ptr<MonitorPeer>> peers_;
    std::optional<Crs> crs_;
    Estimate estimate_;
    const Clock::time_point began_ = Clock::now();
    Clock::time_point lastEstimate_ = began_;
    Clock::time_point lastHeartbeat_;
    RateLimit evidenceBytes_{1500.0, 8000.0};
    RateLimit refusalNotes_{0.1, 3.0};
};

}  // namespace cairn

#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>

#include "engine/link/monitor/access.hpp"
#include "engine/link/monitor/catalogue.hpp"
#include "engine/link/monitor/site_upload.hpp"
#include "engine/link/monitor/track_history.hpp"
#include "engine/link/ros/ros_outputs.hpp"

namespace cairn {

/// Answers an operator, once, from any thread.
using Reply = std::function<void(bool accepted, const std::string& text)>;

/// What operators may ask of the vehicle. They are called on the link's thread, and must not block it.
struct MonitorHandlers {
    std::function<void(const OperatorCommand&, Reply)> onCommand;
    std::function<void(std::shared_ptr<const SiteUpload>, Reply)> onSite;
    std::function<void(Reply)> onPreviousSite = [](const Reply& reply) { reply(false, "There is no previous site."); };
};

/// What all of a vehicle's clients share.
struct MonitorHub {
    Network network;
    MonitorHandlers handlers;
    std::filesystem::path uploadFolder;
    FrameNames frames;
    std::string serverInfo;
    TrackHistory history;
    std::map<const LinkChannel*, std::deque<Publication>> latest;
    std::weak_ptr<SiteUpload> upload;  // one at a time
};

/// The vehicle's conversation with one client, on the link's thread.
class MonitorPeer : public std::enable_shared_from_this<MonitorPeer> {
public:
    MonitorPeer(MonitorHub& hub, std::shared_ptr<WebSocket> socket);

    void receive(ByteView message, bool text);
    void sendText(const std::string& text);
    void sendWhatIsDue();
    Outbox& outbox() { return outbox_; }

private:
    void receiveRequest(const nlohmann::json& request);
    void subscribe(std::uint32_t id, std::size_t channelId);
    void receivePose(std::uint32_t channel, ByteView bytes);
    void call(const protocol::ServiceCall& call);
    void command(const OperatorCommand& command, const Reply& reply);
    void upload(const protocol::SiteChunk& chunk, const Reply& reply);

    void send(Outbox::Frame frame);
    void respond(std::uint32_t service, std::uint32_t call, const nlohmann::json& response);
    void status(bool good, const std::string& text);
    /// Brings a reply back to the link's thread, if the client is still there.
    Reply replyBy(std::function<void(MonitorPeer&, bool, const std::string&)> deliver);

    MonitorHub& hub_;
    std::shared_ptr<WebSocket> socket_;
    Outbox outbox_;
    RateLimit messages_{200.0, 400.0};
    RateLimit commands_{5.0, 20.0};
    std::optional<std::uint32_t> poseChannel_;
    std::shared_ptr<SiteUpload> upload_;
};

}  // namespace cairn

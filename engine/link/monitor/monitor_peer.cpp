#include "engine/link/monitor/monitor_peer.hpp"

#include "engine/base/error.hpp"
#include "engine/io/json.hpp"
#include "engine/run/commands.hpp"

namespace cairn {
namespace {

using Json = nlohmann::json;

constexpr const char* kTooManyCommands = "Too many commands; wait a moment.";

std::string dump(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::uint32_t idIn(const Json& json) {
    return wholeNumber<std::uint32_t>(json);
}

/// What a client wrote may be quoted back, so it is cut short.
std::string brief(const std::string& text) {
    return text.substr(0, 400);
}

}  // namespace

MonitorPeer::MonitorPeer(MonitorHub& hub, std::shared_ptr<WebSocket> socket) : hub_(hub), socket_(std::move(socket)) {
    static const std::array kOffers{advertiseFrame(), advertiseServicesFrame()};
    sendText(hub_.serverInfo);
    for (const std::string& offer : kOffers) sendText(offer);
}

void MonitorPeer::receive(ByteView message, bool text) {
    if (!messages_.take()) return socket_->close("too many messages");
    try {
        if (text) return receiveRequest(parseJson(textOf(message)));
        CdrReader in = CdrReader::packed(message);
        const auto opcode = in.read<std::uint8_t>();
        if (opcode == protocol::kServiceRequest) return call(protocol::ServiceCall::read(in));
        if (opcode != protocol::kMessageData) throw MalformedData("its opcode is unknown");
        const auto channel = in.read<std::uint32_t>();
        receivePose(channel, in.take(in.remaining()));
    } catch (const std::exception& fault) {
        status(false, std::string("A request was not understood: ") + fault.what());
    }
}

void MonitorPeer::receiveRequest(const Json& request) {
    const std::string operation = request.at("op");
    if (operation == "subscribe") {
        for (const Json& entry : request.at("subscriptions"))
            subscribe(idIn(entry.at("id")), idIn(entry.at("channelId")));
    } else if (operation == "unsubscribe") {
        for (const Json& id : request.at("subscriptionIds")) outbox_.unsubscribe(idIn(id));
    } else if (operation == "advertise") {
        for (const Json& channel : request.at("channels"))
            if (channel.at("topic") == std::string(kInitialPose.name) && channel.at("encoding") == "cdr")
                poseChannel_ = idIn(channel.at("id"));
    } else if (operation == "unadvertise") {
        for (const Json& id : request.at("channelIds"))
            if (poseChannel_ == idIn(id)) poseChannel_.reset();
    } else {
        status(false, "This vehicle does not offer '" + operation + "'.");
    }
    sendWhatIsDue();
}

void MonitorPeer::subscribe(std::uint32_t id, std::size_t channelId) {
    if (channelId < 1 || channelId > monitorChannels().size()) throw MalformedData("there is no such channel");
    const LinkChannel& channel = monitorChannels()[channelId - 1];
    if (!outbox_.subscribe(id, channel)) throw MalformedData("that subscription exists already");
    for (const Publication& publication : hub_.latest[&channel]) outbox_.publish(channel, publication);
}

void MonitorPeer::receivePose(std::uint32_t channel, ByteView bytes) {
    if (channel != poseChannel_) throw MalformedData("only /initialpose may be published, in CDR");
    command(decodeInitialPose({kInitialPose.name, kInitialPose.type, "cdr", 0, bytes}, hub_.frames),
            replyBy([](MonitorPeer& peer, bool accepted, const std::string& text) { peer.status(accepted, text); }));
}

void MonitorPeer::call(const protocol::ServiceCall& call) {
    const std::vector<Service>& services = monitorServices();
    if (call.service < 1 || call.service > services.size() || call.encoding != services[call.service - 1].encoding)
        return sendText(dump({{"op", "serviceCallFailure"},
                              {"serviceId", call.service},
                              {"callId", call.call},
                              {"message", "There is no such service in this encoding."}}));
    const std::string_view name = services[call.service - 1].name;
    const Reply reply =
        replyBy([service = call.service, id = call.call](MonitorPeer& peer, bool accepted, const std::string& text) {
            peer.respond(service, id, {{"accepted", accepted}, {"text", brief(text)}});
        });
    try {
        if (name == protocol::kHistoryService)
            respond(call.service, call.call, hub_.history.answer(parseJson(textOf(call.payload))));
        else if (name == protocol::kUploadService)
            upload(protocol::SiteChunk::decode(call.payload), reply);
        else if (name == protocol::kPreviousSiteService)
            commands_.take() ? hub_.handlers.onPreviousSite(reply) : reply(false, kTooManyCommands);
        else
            command(parseCommand({std::string(name), std::string(textOf(call.payload))}), reply);
    } catch (const std::exception& refusal) {
        if (name == protocol::kUploadService) upload_.reset();
        reply(false, refusal.what());
    }
}

void MonitorPeer::command(const OperatorCommand& command, const Reply& reply) {
    if (!commands_.take()) return reply(false, kTooManyCommands);
    hub_.handlers.onCommand(command, reply);
}

void MonitorPeer::upload(const protocol::SiteChunk& chunk, const Reply& reply) {
    if (chunk.offset == 0) {
        upload_.reset();
        if (chunk.size == 0) return reply(true, "The upload was abandoned.");
        if (const auto other = hub_.upload.lock(); other && !other->giveWayIfStalled(Clock::now()))
            return reply(false, "Another upload is under way.");
        hub_.upload = upload_ = std::make_shared<SiteUpload>(hub_.uploadFolder, chunk.size);
    }
    if (!upload_) return reply(false, "No upload is under way; begin at offset 0.");
    upload_->add(chunk);
    if (!upload_->complete()) return reply(true, "");
    hub_.handlers.onSite(std::exchange(upload_, nullptr), reply);
}

Reply MonitorPeer::replyBy(std::function<void(MonitorPeer&, bool, const std::string&)> deliver) {
    return [&network = hub_.network, weak = weak_from_this(), deliver = std::move(deliver)](bool accepted,
                                                                                            const std::string& text) {
        network.post([weak, deliver, accepted, text] {
            if (const auto peer = weak.lock()) deliver(*peer, accepted, text);
        });
    };
}

void MonitorPeer::respond(std::uint32_t service, std::uint32_t call, const Json& response) {
    send({protocol::ServiceCall{service, call, "json", bytesOf(dump(response))}.frame(protocol::kServiceResponse)});
}

void MonitorPeer::status(bool good, const std::string& text) {
    sendText(dump({{"op", "status"}, {"level", good ? 0 : 2}, {"message", brief(text)}}));
}

void MonitorPeer::sendText(const std::string& text) {
    send({Bytes(text.begin(), text.end()), true});
}

void MonitorPeer::send(Outbox::Frame frame) {
    if (!outbox_.addAnswer(std::move(frame))) return socket_->close("it does not read its answers");
    sendWhatIsDue();
}

void MonitorPeer::sendWhatIsDue() {
    if (!socket_->idle()) return;
    if (std::optional<Outbox::Frame> frame = outbox_.next()) socket_->send(std::move(frame->bytes), frame->text);
}

}  // namespace cairn

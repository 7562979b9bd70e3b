#include <nlohmann/json.hpp>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/link/monitor/monitor_peer.hpp"
#include "engine/run/commands.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace cairn {
namespace {

class FakeSocket final : public WebSocket {
public:
    bool idle() const override { return open; }
    void send(Bytes, bool) override {}
    void close(const std::string& reason) override {
        if (std::exchange(open, false) && onClosed) onClosed(reason, false);
    }

    bool open = true;
};

struct FakeNetwork {
    std::shared_ptr<FakeSocket> socket = std::make_shared<FakeSocket>();
    std::function<void()> tick;
} network;

}  // namespace

// These take the place of the engine's websocket.cpp, so that no socket is opened and no thread is started.
struct Network::State {};
Network::Network() = default;
Network::~Network() = default;
void Network::start() {}
void Network::stop() {}
void Network::post(std::function<void()> task) {
    task();
}
void Network::every(std::chrono::milliseconds, std::function<void()> tick) {
    network.tick = std::move(tick);
}
std::shared_ptr<WebSocket> Network::connect(ConnectOptions) {
    return network.socket;
}

namespace fuzz {
namespace {

constexpr Time kStamp = 1'750'000'000 * kSecond;

/// Each part is one message, which is text if it starts with a brace.
void deliver(std::string_view input, const std::function<void(ByteView, bool)>& receive) {
    for (const std::string_view part : partsOf(input))
        if (network.socket->open) receive(Bytes(part.begin(), part.end()), part.starts_with('{'));
}

TrackHistory sampleHistory() {
    TrackHistory history;
    for (Time time = kStamp; time < kStamp + 3 * kSecond; time += kSecond) {
        Estimate estimate;
        estimate.time = time;
        history.add(estimate);
        history.add(ReferencePose{time});
    }
    return history;
}

void readAsVehicle(std::string_view input) {
    network = {};
    MonitorHub hub;
    hub.uploadFolder = scratchPath("uploads");
    hub.history = sampleHistory();
    hub.handlers.onCommand = [](const OperatorCommand& command, const Reply& reply) { reply(true, describe(command)); };
    hub.handlers.onSite = [](const auto&, const Reply& reply) { reply(true, ""); };
    const auto peer = std::make_shared<MonitorPeer>(hub, network.socket);
    deliver(input, [&](ByteView message, bool text) { peer->receive(message, text); });
}

std::string request(std::string_view name, ByteView payload) {
    const auto service = std::ranges::find(monitorServices(), name, &Service::name);
    const auto id = static_cast<std::uint32_t>(service - monitorServices().begin() + 1);
    return stringOf(protocol::ServiceCall{id, 1, service->encoding, payload}.frame(protocol::kServiceRequest));
}

template <typename... Numbers>
std::string dataFrame(const Bytes& payload, Numbers... header) {
    Bytes bytes{protocol::kMessageData};
    (protocol::append(bytes, header), ...);
    return stringOf(bytes) + stringOf(payload);
}

Seeds requestSeeds() {
    CdrWriter pose;
    pose.header(kStamp, "map");
    for (int i = 0; i < 7 + 36; ++i) pose.write(0.5);
    const auto chunk = [](std::uint64_t offset) {
        return request(protocol::kUploadService, protocol::SiteChunk{8, offset, bytesOf("site")}.encode());
    };
    Seeds seeds{joined({R"({"op":"subscribe","subscriptions":[{"id":1,"channelId":2}]})",
                        R"({"op":"unsubscribe","subscriptionIds":[1]})"}),
                joined({R"({"op":"advertise","channels":[{"id":1,"topic":"/initialpose","encoding":"cdr"}]})",
                        dataFrame(pose.finish(), 1U), R"({"op":"unadvertise","channelIds":[1]})"}),
                joined({chunk(0), chunk(4)}),
                request(protocol::kHistoryService, bytesOf(TrackHistory::request({0, 2 * kStamp, kSecond}).dump()))};
    for (const OperatorCommand& command :
         std::vector<OperatorCommand>{PoseClaim{}, SearchGlobally{}, SwitchCue{"slope"}, SwitchGnss{}})
        seeds.push_back(request(textOf(command).name, bytesOf(textOf(command).arguments)));
    return seeds;
}

/// A tick follows each message, in which the client asks for the history that it has missed.
void readAsOperator(std::string_view input) {
    network = {};
    MonitorClient client({"127.0.0.1"});
    network.tick();
    deliver(input, [&](ByteView message, bool text) {
        network.socket->onMessage(message, text);
        if (network.socket->open) network.tick();
    });
    for (const Fix& fix : client.poll().fixes) withThumbnailsUpTo(fix, 1);
}

Seeds resultSeeds() {
    Estimate estimate;
    estimate.time = kStamp;
    Fix fix;
    fix.patch = {{}, 2, 2, {1, 2, 3, 4}};
    const std::vector<Bytes> results{protocol::Heartbeat{}.encode(),
                                     encodeResult(estimate),
                                     encodeResult(ParticleCloud{kStamp, {{}, {1.0, 2.0, 3.0}}}),
                                     encodeResult(fix),
                                     encodeResult(Event{kStamp, Severity::Alert, EventKind::Gap, "text"}),
                                     encodeResult(Health{kStamp, {{"slope", true, "why"}}, {{"/imu"}}}),
                                     encodeResult(ReferencePose{kStamp})};
    Seeds seeds;
    for (std::uint32_t topic = 0; topic < results.size(); ++topic)
        seeds.push_back(dataFrame(results[topic], topic, kStamp));
    const std::string page = sampleHistory().answer(nlohmann::json::object()).dump();
    seeds.push_back(
        joined({serverInfoFrame({}), R"({"op":"advertise","channels":[{"id":1,"topic":"/cairn/fix"}]})",
                R"({"op":"advertiseServices","services":[{"id":1,"name":"/cairn/history"}]})", seeds[1],
                stringOf(protocol::ServiceCall{1, 1, "json", bytesOf(page)}.frame(protocol::kServiceResponse)),
                R"({"op":"serviceCallFailure","callId":2,"message":"no"})"}));
    return seeds;
}

void readHandshake(std::string_view input) {
    std::vector<std::string> fields(5);
    const std::vector<std::string_view> parts = partsOf(input);
    std::copy_n(parts.begin(), std::min(parts.size(), fields.size()), fields.begin());
    const Admission admission = judge({fields[0], fields[1], fields[2], fields[3], fields[4]}, {"secret", {}}, 0);
    require(admission.status != Admission::kAdmitted || input.find("secret") != std::string_view::npos,
            "a client is admitted without the token");
}

Seeds handshakeSeeds() {
    return {joined({"/?a=b&token=secret", "[::1]:8765", "http://[::1]:8765", "", "x, foxglove.websocket.v1"}),
            joined({"/", "localhost", "https://localhost", "Bearer secret", "foxglove.sdk.v1"})};
}

const bool kRegistered = registerTargets({{"link-vehicle", {readAsVehicle, requestSeeds}},
                                          {"link-operator", {readAsOperator, resultSeeds}},
                                          {"link-handshake", {readHandshake, handshakeSeeds}}});

}  // namespace
}  // namespace fuzz
}  // namespace cairn

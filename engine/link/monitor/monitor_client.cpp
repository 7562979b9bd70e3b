#include "engine/link/monitor/monitor_client.hpp"

#include <atomic>
#include <deque>
#include <mutex>

#include "engine/base/error.hpp"
#include "engine/io/json.hpp"
#include "engine/io/text.hpp"
#include "engine/link/live_pose.hpp"
#include "engine/link/monitor/link_age.hpp"
#include "engine/link/monitor/site_sender.hpp"
#include "engine/link/monitor/track_history.hpp"
#include "engine/link/monitor/websocket.hpp"
#include "engine/run/commands.hpp"

namespace cairn {
namespace {

using namespace std::chrono_literals;
using Json = nlohmann::json;

/// A subscription's id is its place here.
constexpr std::array kTopics{
    protocol::kHeartbeatTopic, kEstimateTopic, kParticlesTopic, kFixTopic, kEventTopic, kHealthTopic, kReferenceTopic};
constexpr double kRetryPeriod = 0.5;
constexpr double kHistoryPeriod = 0.1;
constexpr Time kLongestStep = 2 * kSecond;  // between two estimates; a longer one is filled from the vehicle's history
constexpr std::size_t kEventsRemembered = 256;
constexpr std::size_t kMostUnpolled = 20'000;

template <typename Item>
void keep(std::vector<Item>& items, Item item) {
    if (items.size() >= kMostUnpolled) items.erase(items.begin(), items.begin() + kMostUnpolled / 2);
    items.push_back(std::move(item));
}

struct Target {
    HostPort address;
    bool tls = false;
};

Target targetOf(const MonitorAddress& given) {
    std::string_view text = trimmed(given.address);
    std::optional<bool> tls;
    if (text.starts_with("ws://") || text.starts_with("wss://")) {
        tls = text.starts_with("wss");
        text.remove_prefix(text.find("//") + 2);
    }
    if (text.ends_with('/')) text.remove_suffix(1);
    const HostPort address = parseHostPort(text, protocol::kDefaultPort);
    if (tls == false && !isLoopback(address.host))
        throw Error(given.address, "would send commands and the token in the clear", "write wss:// instead");
    return {address, tls.value_or(!trimmed(given.token).empty() || !isLoopback(address.host))};
}

}  // namespace

/// The link's thread and the caller's meet under one mutex, which no socket operation holds for long.
class MonitorClient::State {
public:
    explicit State(const MonitorAddress& given) : target_(targetOf(given)), token_(trimmed(given.token)) {
        if (target_.tls) update_.fingerprint = given.fingerprint;
        network_.every(20ms, [this] { locked([this] { tick(); }); });
        network_.start();
    }
    ~State() { network_.stop(); }

    MonitorUpdate poll() {
        const std::scoped_lock lock(mutex_);
        update_.age = age_.at(secondsSince(began_));
        update_.uploaded = upload_ ? std::optional(upload_->sender.share()) : std::nullopt;
        return std::exchange(update_, standingPart());
    }

    std::uint32_t ticketFor(std::function<void(std::uint32_t)> action) {
        const std::uint32_t ticket = ++tickets_;
        network_.post([this, ticket, action = std::move(action)] {
            locked([&] {
                if (update_.state != LinkState::Connected) return acknowledge(ticket, false, "The link is down.");
                action(ticket);
            });
        });
        return ticket;
    }

    void command(std::uint32_t ticket, const CommandText& text) {
        call(text.name, "json", bytesOf(text.arguments), [this, ticket](const Json& answer) {
            acknowledge(ticket, answer.value("accepted", false), answer.value("text", ""));
        });
    }

    void beginUpload(std::uint32_t ticket, const std::filesystem::path& file) {
        if (upload_) return acknowledge(ticket, false, "Another upload is under way.");
        try {
            upload_ = Upload{ticket, SiteSender(file)};
        } catch (const std::exception& refusal) {
            acknowledge(ticket, false, refusal.what());
        }
    }

    /// Once the last chunk has left, the vehicle has the last word.
    void cancelUpload() {
        network_.post([this] {
            locked([this] {
                if (!upload_ || upload_->sender.allSent()) return;
                endUpload(false, "The upload was cancelled.");
                call(protocol::kUploadService, "cdr", protocol::SiteChunk{}.encode(), [](const Json&) {});
            });
        });
    }

private:
    using Answered = std::function<void(const Json&)>;
    struct Upload {
        std::uint32_t ticket = 0;
        SiteSender sender;
        bool waiting = false;
    };

    /// Recursive, because closing a socket reports the closure at once.
    void locked(const std::function<void()>& action) {
        const std::scoped_lock lock(mutex_);
        action();
    }

    MonitorUpdate standingPart() const {
        MonitorUpdate standing;
        standing.state = update_.state;
        standing.problem = update_.problem;
        standing.fingerprint = update_.fingerprint;
        standing.vehicle = update_.vehicle;
        standing.bytesPerSecond = update_.bytesPerSecond;
        return standing;
    }

    void tick() {
        if (const double period = secondsSince(countedSince_); period >= 2.0) {
            update_.bytesPerSecond = static_cast<double>(std::exchange(bytes_, 0)) / period;
            countedSince_ = Clock::now();
        }
        if (!socket_ && update_.state == LinkState::Connecting && secondsSince(lastClosed_) >= kRetryPeriod) connect();
        if (update_.state != LinkState::Connected) return;
        if (upload_ && !upload_->waiting) sendChunk();
        if (!missed_.empty() && !askingHistory_ && secondsSince(lastHistory_) >= kHistoryPeriod) askHistory();
    }

    void connect() {
        ConnectOptions options{
            target_.address, std::string(protocol::kSubprotocol), token_, protocol::kMessageBytes, {}};
        if (target_.tls)
            options.trust = [this](const std::string& fingerprint) {
                const std::scoped_lock lock(mutex_);
                if (update_.fingerprint.empty()) update_.fingerprint = fingerprint;
                return !fingerprint.empty() && fingerprint == update_.fingerprint;
            };
        socket_ = network_.connect(std::move(options));
        socket_->onIdle = [this] { locked([this] { sendNext(); }); };
        socket_->onMessage = [this](ByteView message, bool text) { locked([&] { receive(message, text); }); };
        socket_->onClosed = [this](const std::string& reason, bool refused) {
            locked([&] { closed(reason, refused); });
        };
    }

    void closed(const std::string& reason, bool refused) {
        if (update_.state != LinkState::Refused) update_.state = refused ? LinkState::Refused : LinkState::Connecting;
        update_.problem = target_.address.text() + ": " + reason;
        lastClosed_ = Clock::now();
        socket_.reset();
        outgoing_.clear();
        services_.clear();
        const std::string lost = "The link was lost before the vehicle answered.";
        for (const auto& [id, answered] : std::exchange(calls_, {})) answered({{"text", lost}, {"lost", true}});
        if (upload_) endUpload(false, lost);
    }

    void refuse(const std::string& reason) {
        update_.state = LinkState::Refused;
        socket_->close(reason);
    }

    void send(Bytes bytes, bool text) {
        outgoing_.emplace_back(std::move(bytes), text);
        sendNext();
    }

    void sendNext() {
        if (!socket_ || !socket_->idle() || outgoing_.empty()) return;
        socket_->send(std::move(outgoing_.front().first), outgoing_.front().second);
        outgoing_.pop_front();
    }

    void call(std::string_view service, std::string_view encoding, ByteView payload, Answered answered) {
        const auto found = services_.find(std::string(protocol::kServicePrefix).append(service));
        if (found == services_.end()) return answered({{"text", "This vehicle does not offer that."}});
        calls_[++lastCall_] = std::move(answered);
        send(protocol::ServiceCall{found->second, lastCall_, encoding, payload}.frame(protocol::kServiceRequest),
             false);
    }

    void acknowledge(std::uint32_t ticket, bool accepted, const std::string& text) {
        keep(update_.acknowledgements, {ticket, accepted, text});
    }

    void receive(ByteView message, bool text) {
        bytes_ += message.size();
        try {
            if (text) return receiveNotice(parseJson(textOf(message)));
            CdrReader in = CdrReader::packed(message);
            const auto opcode = in.read<std::uint8_t>();
            if (opcode == protocol::kServiceResponse) {
                const auto response = protocol::ServiceCall::read(in);
                answer(response.call, parseJson(textOf(response.payload)));
            } else if (opcode == protocol::kMessageData) {
                const std::string_view topic = kTopics.at(in.read<std::uint32_t>());
                in.take(sizeof(Time));
                receiveData(topic, in.take(in.remaining()));
            }
        } catch (const std::exception& fault) {
            if (socket_) socket_->close(std::string("a message was not understood: ") + fault.what());
        }
    }

    void answer(std::uint32_t id, const Json& response) {
        const auto found = calls_.find(id);
        if (found == calls_.end()) return;
        found->second(response);
        calls_.erase(id);
    }

    void receiveNotice(const Json& notice) {
        const std::string operation = notice.at("op");
        if (operation == "serverInfo") meet(notice);
        if (operation == "advertise") subscribe(notice.at("channels"));
        if (operation == "serviceCallFailure")
            answer(wholeNumber<std::uint32_t>(notice.at("callId")), {{"text", notice.value("message", "")}});
        if (operation == "advertiseServices") {
            for (const Json& service : notice.at("services"))
                services_[service.at("name")] = wholeNumber<std::uint32_t>(service.at("id"));
            update_.state = LinkState::Connected;
            update_.problem.clear();
        }
    }

    void meet(const Json& info) {
        const auto field = [&](const char* key) {
            return info.contains("metadata") ? info["metadata"].value(key, "") : std::string();
        };
        if (field("cairn_protocol").empty()) return refuse("what answers there is not a Cairn vehicle");
        if (field("cairn_protocol") != std::to_string(protocol::kVersion))
            return refuse("the vehicle runs Cairn " + field("version") + ", with a newer link; upgrade this program");
        const VehicleInfo vehicle{field("vehicle"),
                                  field("version"),
                                  info.at("sessionId"),
                                  field("site"),
                                  field("site_checksum"),
                                  field("crs"),
                                  referenceKindNamed(field("reference"))};
        if (update_.vehicle && update_.vehicle->session != vehicle.session) forgetSession();
        update_.vehicle = vehicle;
    }

    void forgetSession() {
        MonitorUpdate fresh = standingPart();
        fresh.acknowledgements = std::move(update_.acknowledgements);
        fresh.newSession = true;
        update_ = std::move(fresh);
        age_ = {};
        lastEstimate_.reset();
        missed_.clear();
        seenEvents_.clear();
    }

    void subscribe(const Json& channels) {
        Json subscriptions = Json::array();
        for (const Json& channel : channels)
            if (const auto found = std::ranges::find(kTopics, channel.at("topic").get<std::string>());
                found != kTopics.end())
                subscriptions.push_back(
                    {{"id", found - kTopics.begin()}, {"channelId", wholeNumber<std::uint32_t>(channel.at("id"))}});
        const std::string request = Json{{"op", "subscribe"}, {"subscriptions", subscriptions}}.dump();
        send(Bytes(request.begin(), request.end()), true);
    }

    void receiveData(std::string_view topic, ByteView bytes) {
        if (topic == kEstimateTopic) receiveEstimate(decodeResult<Estimate>(bytes));
        if (topic == kParticlesTopic) update_.particles = decodeResult<ParticleCloud>(bytes);
        if (topic == kFixTopic) keep(update_.fixes, decodeResult<Fix>(bytes));
        if (topic == kHealthTopic) update_.health = decodeResult<Health>(bytes);
        if (topic == kReferenceTopic) keep(update_.reference, decodeResult<ReferencePose>(bytes));
        if (topic == protocol::kHeartbeatTopic)
            age_.onHeartbeat(protocol::Heartbeat::decode(bytes), secondsSince(began_));
        if (topic == kEventTopic && std::ranges::count(seenEvents_, textOf(bytes)) == 0) {
            seenEvents_.emplace_back(textOf(bytes));
            if (seenEvents_.size() > kEventsRemembered) seenEvents_.pop_front();
            keep(update_.events, decodeResult<Event>(bytes));
        }
    }

    void receiveEstimate(const Estimate& estimate) {
        if (estimate.time == lastEstimate_) return;  // the vehicle repeats its latest to each new connection
        if (!lastEstimate_ || estimate.time - *lastEstimate_ > kLongestStep)
            missed_.push_back({lastEstimate_.value_or(-1), estimate.time, 0});
        lastEstimate_ = estimate.time;
        age_.onEstimate(secondsSince(began_));
        keep(update_.estimates, estimate);
    }

    void askHistory() {
        askingHistory_ = true;
        call(protocol::kHistoryService, "json", bytesOf(TrackHistory::request(missed_.front()).dump()),
             [this, session = update_.vehicle.value_or(VehicleInfo{}).session](const Json& answer) {
                 askingHistory_ = false;
                 lastHistory_ = Clock::now();
                 if (answer.contains("lost") || missed_.empty() ||
                     update_.vehicle.value_or(VehicleInfo{}).session != session)
                     return;
                 missed_.pop_front();
                 if (!answer.contains("estimates")) return;
                 const TrackHistory::Page page = TrackHistory::read(answer);
                 for (const Estimate& estimate : page.estimates) keep(update_.missed, estimate);
                 for (const ReferencePose& reference : page.reference) keep(update_.missedReference, reference);
                 if (page.next) missed_.push_front(*page.next);
             });
    }

    void sendChunk() {
        upload_->waiting = true;
        try {
            call(protocol::kUploadService, "cdr", upload_->sender.nextChunk(),
                 [this, ticket = upload_->ticket](const Json& answer) {
                     if (!upload_ || upload_->ticket != ticket) return;
                     upload_->waiting = false;
                     const bool accepted = answer.value("accepted", false);
                     if (!accepted || upload_->sender.allSent()) endUpload(accepted, answer.value("text", ""));
                 });
        } catch (const Error& fault) {
            endUpload(false, fault.what());
        }
    }

    void endUpload(bool accepted, const std::string& text) {
        acknowledge(upload_->ticket, accepted, text);
        upload_.reset();
    }

    const Target target_;
    const std::string token_;
    const Clock::time_point began_ = Clock::now();
    std::atomic<std::uint32_t> tickets_ = 0;
    std::recursive_mutex mutex_;
    MonitorUpdate update_;

    Network network_;
    std::shared_ptr<WebSocket> socket_;
    Clock::time_point lastClosed_;
    std::deque<std::pair<Bytes, bool>> outgoing_;
    std::map<std::string, std::uint32_t> services_;
    std::map<std::uint32_t, Answered> calls_;
    std::uint32_t lastCall_ = 0;
    std::optional<Upload> upload_;
    std::size_t bytes_ = 0;
    Clock::time_point countedSince_ = began_;

    LinkAge age_;
    std::optional<Time> lastEstimate_;
    std::deque<std::string> seenEvents_;
    std::deque<TrackHistory::Query> missed_;
    bool askingHistory_ = false;
    Clock::time_point lastHistory_;
};

MonitorClient::MonitorClient(const MonitorAddress& address) : state_(std::make_unique<State>(address)) {}

MonitorClient::~MonitorClient() = default;

MonitorUpdate MonitorClient::poll() {
    return state_->poll();
}

std::uint32_t MonitorClient::send(const OperatorCommand& command) {
    return state_->ticketFor(
        [state = state_.get(), text = textOf(command)](std::uint32_t ticket) { state->command(ticket, text); });
}

std::uint32_t MonitorClient::uploadSite(const std::filesystem::path& packedSite) {
    return state_->ticketFor(
        [state = state_.get(), packedSite](std::uint32_t ticket) { state->beginUpload(ticket, packedSite); });
}

void MonitorClient::cancelUpload() {
    state_->cancelUpload();
}

}  // namespace cairn

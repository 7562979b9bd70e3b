#include "engine/link/ros/dds_node.hpp"

#include <dds/dds.h>
#include <fmt/format.h>

#include <list>
#include <sstream>
#include <thread>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/io/ros/cdr.hpp"
#include "engine/io/text.hpp"
#include "engine/link/geo_pose.hpp"
#include "engine/link/ros/raw_sertype.hpp"

namespace cairn {
namespace {

using Qos = std::unique_ptr<dds_qos_t, void (*)(dds_qos_t*)>;

constexpr int kLargestDomain = 232;
constexpr int kReaderDepth = 100;
constexpr std::string_view kGraphTopic = "ros_discovery_info";

std::string environment(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
}

dds_domainid_t chooseDomain(std::optional<int> given) {
    const std::string variable = environment("ROS_DOMAIN_ID");
    const double number = given ? *given : variable.empty() ? 0.0 : parseNumber(variable).value_or(-1.0);
    if (!(number >= 0 && number <= kLargestDomain) || number != std::floor(number))
        throw UsageError(given ? "--domain" : "ROS_DOMAIN_ID", "is not a DDS domain",
                         "give a whole number from 0 to 232");
    return static_cast<dds_domainid_t>(number);
}

std::string peersIn(const std::string& list) {
    std::string peers;
    std::istringstream hosts(list);
    for (std::string host; std::getline(hosts, host, ';');) {
        if (host.find_first_of("<>\"&,$") != std::string::npos)
            throw UsageError("ROS_STATIC_PEERS", "is not a list of hosts", "join names or addresses with semicolons");
        if (!trimmed(host).empty()) peers += fmt::format(R"(<Peer address="{}"/>)", trimmed(host));
    }
    return peers;
}

/// Nodes on these cannot be joined, and that looks just like a driver that is not running.
std::string otherMiddleware() {
    if (environment("RMW_IMPLEMENTATION").find("zenoh") != std::string::npos) return "; rmw_zenoh cannot be joined";
    return environment("ROS_DISCOVERY_SERVER").empty() ? "" : "; a Fast DDS discovery server cannot be joined";
}

/// Later parts override earlier ones, so the user's own configuration comes last.
std::string configuration() {
    std::string text =
        R"(<Internal><SocketReceiveBufferSize max="32MiB"/><MaxSampleSize>64MiB</MaxSampleSize></Internal>)";
    const std::string range = environment("ROS_AUTOMATIC_DISCOVERY_RANGE");
    const bool humbleLoopback = environment("ROS_LOCALHOST_ONLY") == "1";
    const bool loopback = humbleLoopback || range == "LOCALHOST" || range == "OFF";
    // Humble's nodes use multicast on loopback where it has that, and then listen on no fixed port.
    if (loopback)
        text += fmt::format(R"(<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces>)"
                            R"(<AllowMulticast>{}</AllowMulticast><MaxMessageSize>65500B</MaxMessageSize></General>)",
                            humbleLoopback ? "default" : "false");
    if (const std::string peers = peersIn(loopback ? "127.0.0.1" : environment("ROS_STATIC_PEERS")); !peers.empty())
        text +=
            "<Discovery><ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>32"
            "</MaxAutoParticipantIndex><Peers>" +
            peers + "</Peers></Discovery>";
    const std::string own = environment("CYCLONEDDS_URI");
    return "<CycloneDDS><Domain>" + text + "</Domain></CycloneDDS>" + (own.empty() ? "" : "," + own);
}

dds_entity_t checked(dds_entity_t entity, std::string_view subject) {
    if (entity < 0)
        throw Error(std::string(subject), std::string("DDS refuses it (") + dds_strretcode(entity) + ")",
                    "check the name, the network and CYCLONEDDS_URI");
    return entity;
}

std::string ddsTopicName(std::string_view topic) {
    if (topic == kGraphTopic) return std::string(topic);
    return (topic.starts_with('/') ? "rt" : "rt/") + std::string(topic);
}

/// pkg/msg/Type becomes pkg::msg::dds_::Type_.
std::string ddsTypeName(std::string_view type) {
    return fmt::format("{}::msg::dds_::{}_", type.substr(0, type.find('/')), type.substr(type.rfind('/') + 1));
}

Qos qosOf(bool reliable, bool latched, int depth) {
    Qos qos(dds_create_qos(), dds_delete_qos);
    dds_qset_reliability(qos.get(), reliable ? DDS_RELIABILITY_RELIABLE : DDS_RELIABILITY_BEST_EFFORT, 0);
    dds_qset_durability(qos.get(), latched ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
    dds_qset_history(qos.get(), DDS_HISTORY_KEEP_LAST, depth);
    dds_qset_durability_service(qos.get(), 0, DDS_HISTORY_KEEP_LAST, depth, DDS_LENGTH_UNLIMITED, DDS_LENGTH_UNLIMITED,
                                DDS_LENGTH_UNLIMITED);
    return qos;
}

std::string policyName(std::uint32_t id) {
    static const std::map<std::uint32_t, std::string> kNames{
        {DDS_DURABILITY_QOS_POLICY_ID, "DURABILITY"},
        {DDS_PRESENTATION_QOS_POLICY_ID, "PRESENTATION"},
        {DDS_DEADLINE_QOS_POLICY_ID, "DEADLINE"},
        {DDS_LATENCYBUDGET_QOS_POLICY_ID, "LATENCY_BUDGET"},
        {DDS_OWNERSHIP_QOS_POLICY_ID, "OWNERSHIP"},
        {DDS_LIVELINESS_QOS_POLICY_ID, "LIVELINESS"},
        {DDS_PARTITION_QOS_POLICY_ID, "PARTITION"},
        {DDS_RELIABILITY_QOS_POLICY_ID, "RELIABILITY"},
        {DDS_DATA_REPRESENTATION_QOS_POLICY_ID, "DATA_REPRESENTATION"}};
    return kNames.contains(id) ? kNames.at(id) : fmt::format("number {}", id);
}

/// What a topic's publishers allow its reader to ask for.
struct Offer {
    std::string type;
    bool reliable = false;
    bool latched = false;

    bool operator==(const Offer&) const = default;
};

struct Reader {
    DdsNode::Subscription wanted;
    const std::function<void(Message)>* onMessage = nullptr;
    dds_entity_t entity = 0;
    Offer offer = {};
    std::string wrongType = {};
};

void deliver(dds_entity_t entity, void* argument) {
    const Reader& reader = *static_cast<const Reader*>(argument);
    RawSample sample;
    void* slot = &sample;
    dds_sample_info_t info;
    while (dds_take(entity, &slot, &info, 1, 1) == 1)
        if (info.valid_data && sample)
            (*reader.onMessage)({reader.wanted.topic, reader.offer.type, "cdr", systemTime(), std::move(sample)});
}

std::string problemOf(const Reader& reader, dds_domainid_t domain) {
    dds_subscription_matched_status_t matched{};
    dds_requested_incompatible_qos_status_t incompatible{};
    if (reader.entity > 0) {
        dds_get_subscription_matched_status(reader.entity, &matched);
        dds_get_requested_incompatible_qos_status(reader.entity, &incompatible);
    }
    if (matched.current_count > 0) return "";
    if (incompatible.total_count > 0)
        return "QoS mismatch: the publisher's " + policyName(incompatible.last_policy_id) + " policy is incompatible";
    if (!reader.wrongType.empty())
        return fmt::format("its type is {}, not {}", printable(reader.wrongType), reader.wanted.types.front());
    return reader.wanted.required ? fmt::format("no publisher in DDS domain {}{}", domain, otherMiddleware()) : "";
}

}  // namespace

struct DdsNode::State {
    dds_domainid_t domainId = 0;
    dds_entity_t domain = 0;
    dds_entity_t participant = 0;
    std::function<void(Message)> onMessage;
    std::mutex mutex;
    std::list<Reader> readers;
    std::vector<dds_entity_t> writers;
    std::string rosNamespace;
    std::string name;
    std::optional<Publisher> graph;
    std::jthread discovery;

    ~State() {
        discovery = {};
        if (participant > 0) dds_delete(participant);
        if (domain > 0) dds_delete(domain);
    }

    dds_entity_t topicOf(std::string_view topic, std::string_view type) const {
        ddsi_sertype* sertype = makeRawSertype(ddsTypeName(type));
        return dds_create_topic_sertype(participant, ddsTopicName(topic).c_str(), &sertype, nullptr, nullptr, nullptr);
    }

    /// As rmw_dds_common's ParticipantEntitiesInfo, whose ids shrank from 24 bytes to 16 with Iron.
    void announce() const {
        if (!graph) return;
        const std::size_t idBytes = lowerCase(environment("ROS_DISTRO")) < "iron" ? 24 : 16;
        CdrWriter out;
        const auto writeId = [&](dds_entity_t entity) {
            dds_guid_t guid{};
            dds_get_guid(entity, &guid);
            out.append(guid.v);
            out.append(Bytes(idBytes - sizeof guid.v));
        };
        std::vector<dds_entity_t> open;
        for (const Reader& reader : readers)
            if (reader.entity > 0) open.push_back(reader.entity);
        writeId(participant);
        out.length(1);
        out.string(rosNamespace);
        out.string(name);
        for (const std::vector<dds_entity_t>& entities : {open, writers}) {
            out.length(entities.size());
            std::ranges::for_each(entities, writeId);
        }
        graph->write(out.finish());
    }

    void discover(const std::stop_token& stop) {
        const dds_entity_t publications =
            dds_create_reader(participant, DDS_BUILTIN_TOPIC_DCPSPUBLICATION, nullptr, nullptr);
        const dds_entity_t waitset = dds_create_waitset(participant);
        dds_waitset_attach(waitset, dds_create_readcondition(publications, DDS_ANY_STATE), 0);
        while (!stop.stop_requested()) {
            dds_waitset_wait(waitset, nullptr, 0, DDS_MSECS(100));
            dds_sample_info_t info;
            for (void* lent = nullptr; dds_take(publications, &lent, &info, 1, 1) == 1; lent = nullptr) {
                if (info.valid_data) meet(*static_cast<const dds_builtintopic_endpoint_t*>(lent));
                dds_return_loan(publications, &lent, 1);
            }
        }
    }

    /// A reliable reader gets nothing from a best-effort writer, and a best-effort one loses most large scans. So each
    /// reader asks for the most that all of its topic's publishers offer.
    void meet(const dds_builtintopic_endpoint_t& publisher) {
        const std::scoped_lock lock(mutex);
        for (Reader& reader : readers) {
            if (ddsTopicName(reader.wanted.topic) != publisher.topic_name) continue;
            const auto type = std::ranges::find(reader.wanted.types, std::string(publisher.type_name), ddsTypeName);
            if (type == reader.wanted.types.end()) {
                reader.wrongType = publisher.type_name;
                continue;
            }
            dds_reliability_kind_t reliability = DDS_RELIABILITY_RELIABLE;
            dds_durability_kind_t durability = DDS_DURABILITY_VOLATILE;
            dds_qget_reliability(publisher.qos, &reliability, nullptr);
            dds_qget_durability(publisher.qos, &durability);
            const bool first = reader.entity <= 0;
            open(reader, {*type, reliability == DDS_RELIABILITY_RELIABLE && (first || reader.offer.reliable),
                          reader.wanted.latched && (durability != DDS_DURABILITY_VOLATILE || reader.offer.latched)});
            announce();
        }
    }

    void open(Reader& reader, const Offer& offer) const {
        if (reader.entity > 0 && offer == reader.offer) return;
        if (reader.entity > 0) dds_delete(reader.entity);  // waits for its listener
        reader.offer = offer;
        const std::unique_ptr<dds_listener_t, void (*)(dds_listener_t*)> listener(dds_create_listener(&reader),
                                                                                  dds_delete_listener);
        dds_lset_data_available(listener.get(), deliver);
        const Qos qos = qosOf(offer.reliable, offer.latched, kReaderDepth);
        const std::array<dds_data_representation_id_t, 2> both{DDS_DATA_REPRESENTATION_XCDR1,
                                                               DDS_DATA_REPRESENTATION_XCDR2};
        dds_qset_data_representation(qos.get(), both.size(), both.data());
        dds_qset_ignorelocal(qos.get(), DDS_IGNORELOCAL_PARTICIPANT);
        reader.entity =
            dds_create_reader(participant, topicOf(reader.wanted.topic, offer.type), qos.get(), listener.get());
    }
};

DdsNode::DdsNode(std::optional<int> domain) : state_(std::make_unique<State>()) {
    state_->domainId = chooseDomain(domain);
    const std::string name = fmt::format("DDS domain {}", state_->domainId);
    state_->domain = dds_create_domain(state_->domainId, configuration().c_str());
    if (state_->domain != DDS_RETCODE_PRECONDITION_NOT_MET) checked(state_->domain, name);  // else it exists already
    state_->participant = checked(dds_create_participant(state_->domainId, nullptr, nullptr), name);
}

DdsNode::~DdsNode() = default;

DdsNode::Publisher DdsNode::advertise(std::string_view topic, std::string_view type, Delivery delivery, int depth) {
    const Qos qos = qosOf(delivery != Delivery::BestEffort, delivery == Delivery::Latched, depth);
    return Publisher(state_->writers.emplace_back(checked(
        dds_create_writer(state_->participant, checked(state_->topicOf(topic, type), topic), qos.get(), nullptr),
        topic)));
}

void DdsNode::announceAs(std::string rosNamespace, std::string name) {
    const std::string distribution = lowerCase(environment("ROS_DISTRO"));
    if (distribution.empty() || distribution == "noetic" || distribution == "melodic") return;  // those are ROS 1
    state_->rosNamespace = std::move(rosNamespace);
    state_->name = std::move(name);
    state_->graph = advertise(kGraphTopic, "rmw_dds_common/msg/ParticipantEntitiesInfo", Delivery::Latched, 1);
    state_->writers.pop_back();
    state_->announce();
}

void DdsNode::subscribe(std::vector<Subscription> subscriptions, std::function<void(Message)> onMessage) {
    state_->onMessage = std::move(onMessage);
    for (Subscription& subscription : subscriptions)
        state_->readers.push_back({std::move(subscription), &state_->onMessage});
    state_->discovery = std::jthread([this](const std::stop_token& stop) { state_->discover(stop); });
}

void DdsNode::unsubscribe() {
    state_->discovery = {};
    const std::scoped_lock lock(state_->mutex);
    for (Reader& reader : state_->readers)
        if (reader.entity > 0) dds_delete(std::exchange(reader.entity, 0));
}

std::map<std::string, std::string> DdsNode::problems() const {
    const std::scoped_lock lock(state_->mutex);
    std::map<std::string, std::string> problems;
    for (const Reader& reader : state_->readers)
        if (std::string problem = problemOf(reader, state_->domainId); !problem.empty())
            problems[reader.wanted.topic] = std::move(problem);
    return problems;
}

void DdsNode::Publisher::write(Bytes bytes) const {
    const RawSample sample = std::make_shared<const Bytes>(std::move(bytes));
    dds_write(writer_, &sample);
}

bool DdsNode::Publisher::hasReaders() const {
    dds_publication_matched_status_t matched{};
    return dds_get_publication_matched_status(writer_, &matched) == DDS_RETCODE_OK && matched.current_count > 0;
}

void DdsNode::Publisher::drain(std::chrono::milliseconds patience) const {
    dds_wait_for_acks(writer_, DDS_MSECS(patience.count()));
}

}  // namespace cairn

// A ROS 2 node on Fast DDS, confined to loopback, that the tests drive by lines of text.
//   in:  publish TOPIC TYPE reliable|best-effort|latched|exclusive;  subscribe TOPIC TYPE;  write TOPIC HEX
//   out: matched TOPIC;  data TOPIC HEX
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>

#include <charconv>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/DataWriterListener.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/DataReaderListener.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <iostream>
#include <map>
#include <mutex>
#include <sstream>

namespace {

using namespace eprosima::fastdds::dds;
namespace rtps = eprosima::fastrtps::rtps;

/// Samples are strings of hexadecimal digits: CDR that the tests' own serialiser writes and reads.
class HexType : public TopicDataType {
public:
    explicit HexType(const std::string& name) {
        setName(name.c_str());
        m_typeSize = 1024;
        auto_fill_type_object(false);
        auto_fill_type_information(false);
    }

    bool serialize(void* data, rtps::SerializedPayload_t* payload) override {
        const std::string& hex = *static_cast<std::string*>(data);
        payload->length = static_cast<std::uint32_t>(hex.size() / 2);
        payload->encapsulation = CDR_LE;
        for (std::size_t i = 0; i < payload->length; ++i)
            std::from_chars(hex.data() + 2 * i, hex.data() + 2 * i + 2, payload->data[i], 16);
        return true;
    }

    bool deserialize(rtps::SerializedPayload_t* payload, void* data) override {
        std::string& hex = *static_cast<std::string*>(data);
        hex.clear();
        for (std::size_t i = 0; i < payload->length; ++i)
            for (const int digit : {payload->data[i] / 16, payload->data[i] % 16}) hex += "0123456789abcdef"[digit];
        return true;
    }

    std::function<std::uint32_t()> getSerializedSizeProvider(void* data) override {
        return [data] { return static_cast<std::uint32_t>(static_cast<std::string*>(data)->size() / 2); };
    }
    void* createData() override { return new std::string; }
    void deleteData(void* data) override { delete static_cast<std::string*>(data); }
    bool getKey(void*, rtps::InstanceHandle_t*, bool) override { return false; }
};

class Reporter : public DataWriterListener, public DataReaderListener {
public:
    void on_publication_matched(DataWriter* writer, const PublicationMatchedStatus& status) override {
        if (status.current_count_change > 0) say("matched " + writer->get_topic()->get_name());
    }

    void on_subscription_matched(DataReader* reader, const SubscriptionMatchedStatus& status) override {
        if (status.current_count_change > 0) say("matched " + reader->get_topicdescription()->get_name());
    }

    void on_data_available(DataReader* reader) override {
        std::string hex;
        SampleInfo info;
        while (reader->take_next_sample(&hex, &info) == ReturnCode_t::RETCODE_OK)
            if (info.valid_data) say("data " + reader->get_topicdescription()->get_name() + " " + hex);
    }

private:
    void say(const std::string& line) {
        const std::scoped_lock lock(mutex_);
        std::cout << line << std::endl;
    }

    std::mutex mutex_;
};

/// Naming a unicast locator and an initial peer switches Fast DDS's multicast off.
DomainParticipantQos loopbackOnly() {
    const auto transport = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
    transport->interfaceWhiteList = {"127.0.0.1"};
    rtps::Locator_t loopback;
    rtps::IPLocator::setIPv4(loopback, "127.0.0.1");
    DomainParticipantQos qos;
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports.push_back(transport);
    qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(loopback);
    qos.wire_protocol().builtin.initialPeersList.push_back(loopback);
    return qos;
}

template <typename Qos>
Qos endpointQos(const std::string& kind) {
    Qos qos;
    qos.reliability().kind = kind == "best-effort" ? BEST_EFFORT_RELIABILITY_QOS : RELIABLE_RELIABILITY_QOS;
    qos.durability().kind = kind == "latched" ? TRANSIENT_LOCAL_DURABILITY_QOS : VOLATILE_DURABILITY_QOS;
    qos.ownership().kind = kind == "exclusive" ? EXCLUSIVE_OWNERSHIP_QOS : SHARED_OWNERSHIP_QOS;
    qos.history().depth = 400;
    qos.endpoint().history_memory_policy = rtps::DYNAMIC_REUSABLE_MEMORY_MODE;
    qos.data_sharing().off();
    return qos;
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 2) return 2;
    DomainParticipantFactory& factory = *DomainParticipantFactory::get_instance();
    DomainParticipant* node = factory.create_participant(static_cast<DomainId_t>(std::stoi(argv[1])), loopbackOnly());
    if (node == nullptr) return 1;
    Publisher* publisher = node->create_publisher(PUBLISHER_QOS_DEFAULT);
    Subscriber* subscriber = node->create_subscriber(SUBSCRIBER_QOS_DEFAULT);
    Reporter reporter;
    std::map<std::string, DataWriter*> writers;

    for (std::string line; std::getline(std::cin, line);) {
        std::string verb, name, argument, kind;
        std::istringstream(line) >> verb >> name >> argument >> kind;
        if (verb == "write") {
            writers.at(name)->write(&argument);
            continue;
        }
        if (node->find_type(argument).empty()) TypeSupport(new HexType(argument)).register_type(node);
        Topic* topic = node->create_topic(name, argument, TOPIC_QOS_DEFAULT);
        if (verb == "publish")
            writers[name] = publisher->create_datawriter(topic, endpointQos<DataWriterQos>(kind), &reporter);
        else
            subscriber->create_datareader(topic, endpointQos<DataReaderQos>(kind), &reporter);
    }
    node->delete_contained_entities();
    factory.delete_participant(node);
}

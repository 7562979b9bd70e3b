#include "engine/link/monitor/catalogue.hpp"

#include <nlohmann/json.hpp>

#include "engine/link/monitor/protocol.hpp"
#include "engine/link/ros/ros_outputs.hpp"

namespace cairn {
namespace {

using namespace std::chrono_literals;
using Json = nlohmann::json;

constexpr std::string_view kAnswerSchema =
    R"({"type":"object","properties":{"accepted":{"type":"boolean"},"text":{"type":"string"}}})";
constexpr std::string_view kHistorySchema =
    R"({"type":"object","properties":{"estimates":{"type":"array","items":{"type":"array","items":{"type":"number"}}},)"
    R"("reference":{"type":"array","items":{"type":"array","items":{"type":"number"}}},"next":{"type":"object"}}})";

Json describe(std::string_view encoding, const std::string& name, std::string_view schema) {
    return {{"encoding", std::string(encoding)},
            {"schemaName", name},
            {"schemaEncoding", encoding == "json" ? "jsonschema" : "ros2msg"},
            {"schema", std::string(schema)}};
}

}  // namespace

const std::vector<LinkChannel>& monitorChannels() {
    static const std::vector<LinkChannel> kChannels{
        {kEstimateTopic, resultSchema<Estimate>(), 80ms},
        {kParticlesTopic, resultSchema<ParticleCloud>(), 500ms},
        {kFixTopic, resultSchema<Fix>(), 250ms, 4, false},
        {kEventTopic, resultSchema<Event>(), 20ms, 64},
        {kHealthTopic, resultSchema<Health>(), 900ms},
        {kReferenceTopic, resultSchema<ReferencePose>(), 180ms},
        {protocol::kHeartbeatTopic, {"cairn_msgs/msg/Heartbeat", "ros2msg", protocol::Heartbeat::kDefinition}, 0ms},
        {kGlobalOdometry.name, ros2Schema(kGlobalOdometry.type), 80ms, 1, false},
        {kTransforms.name, ros2Schema(kTransforms.type), 80ms, 1, false},
        {kNavSat.name, ros2Schema(kNavSat.type), 180ms, 1, false},
        {kParticlePoses.name, ros2Schema(kParticlePoses.type), 1000ms, 1, false}};
    return kChannels;
}

const std::vector<Service>& monitorServices() {
    static const std::vector<Service> kServices{
        {"set_pose", "json",
         R"({"type":"object","required":["x","y","yaw"],"properties":{"x":{"type":"number"},"y":{"type":"number"},)"
         R"("yaw":{"type":"number"},"sigma":{"type":"number"},"yaw_sigma":{"type":"number"}}})"},
        {"search", "json", R"({"type":"object","properties":{}})"},
        {"set_cue", "json",
         R"({"type":"object","required":["cue","on"],"properties":{"cue":{"type":"string"},"on":{"type":"boolean"}}})"},
        {"set_gnss", "json", R"({"type":"object","required":["on"],"properties":{"on":{"type":"boolean"}}})"},
        {protocol::kHistoryService, "json",
         R"({"type":"object","properties":{"after":{"type":"integer"},"until":{"type":"integer"},)"
         R"("spacing":{"type":"integer"}}})"},
        {protocol::kUploadService, "cdr", protocol::SiteChunk::kDefinition},
        {protocol::kPreviousSiteService, "json", R"({"type":"object","properties":{}})"}};
    return kServices;
}

const LinkChannel& channelOf(std::string_view topic) {
    return *std::ranges::find(monitorChannels(), topic, &LinkChannel::topic);
}

std::string serverInfoFrame(const VehicleInfo& vehicle) {
    const Json metadata{{"cairn_protocol", std::to_string(protocol::kVersion)},
                        {"ROS_DISTRO", "humble"},  // viewers publish a click only to what they take for ROS 2
                        {"version", vehicle.version},
                        {"vehicle", vehicle.name},
                        {"site", vehicle.siteName},
                        {"site_checksum", vehicle.siteChecksum},
                        {"crs", vehicle.crsWkt},
                        {"reference", std::string(nameOf(vehicle.reference))}};
    const Json frame{{"op", "serverInfo"},
                     {"name", "Cairn on " + vehicle.name},
                     {"capabilities", Json::array({"clientPublish", "services"})},
                     {"supportedEncodings", Json::array({"cdr", "json"})},
                     {"sessionId", vehicle.session},
                     {"metadata", metadata}};
    return frame.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string advertiseFrame() {
    Json channels = Json::array();
    for (const LinkChannel& channel : monitorChannels()) {
        Json& entry = channels.emplace_back(describe("cdr", channel.schema.name, channel.schema.text));
        entry["id"] = channels.size();
        entry["topic"] = std::string(channel.topic);
    }
    return Json{{"op", "advertise"}, {"channels", channels}}.dump();
}

std::string advertiseServicesFrame() {
    Json services = Json::array();
    for (const Service& service : monitorServices()) {
        const std::string name(service.name);
        const std::string type = "cairn_msgs/srv/" + name;
        const bool history = service.name == protocol::kHistoryService;
        services.push_back(
            {{"id", services.size() + 1},
             {"name", std::string(protocol::kServicePrefix) + name},
             {"type", type},
             {"request", describe(service.encoding, type + "_Request", service.schema)},
             {"response", describe("json", type + "_Response", history ? kHistorySchema : kAnswerSchema)}});
    }
    return Json{{"op", "advertiseServices"}, {"services", services}}.dump();
}

}  // namespace cairn

#pragma once

#include <string>
#include <vector>

#include "engine/link/monitor/monitor_client.hpp"
#include "engine/link/monitor/outbox.hpp"

// What a vehicle tells each client that it offers. An id is a place in these lists, counted from 1.
namespace cairn {

struct Service {
    std::string_view name;  // after protocol::kServicePrefix
    std::string_view encoding;
    std::string_view schema;
};

const std::vector<LinkChannel>& monitorChannels();
const std::vector<Service>& monitorServices();
const LinkChannel& channelOf(std::string_view topic);

// The JSON frames of the Foxglove protocol.
std::string serverInfoFrame(const VehicleInfo& vehicle);
std::string advertiseFrame();
std::string advertiseServicesFrame();

}  // namespace cairn

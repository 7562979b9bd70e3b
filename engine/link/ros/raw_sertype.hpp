#pragma once

#include <memory>
#include <string>

#include "engine/io/containers/messages.hpp"

struct ddsi_sertype;

// A Cyclone DDS type whose samples stay in CDR, so that any ROS 2 topic can be carried with no generated code, and the
// same bytes go to the decoder and to the recording.
namespace cairn {

/// What dds_write() takes and dds_take() fills.
using RawSample = std::shared_ptr<const Bytes>;

/// For dds_create_topic_sertype(), which takes it over.
ddsi_sertype* makeRawSertype(const std::string& ddsTypeName);

}  // namespace cairn

#pragma once

#include <opencv2/core/mat.hpp>

#include "engine/io/containers/messages.hpp"

namespace cairn {

/// An Image or a CompressedImage as 8-bit BGR, which may share the message's bytes. Throws MalformedData, or an Error
/// for an encoding that Cairn does not read.
cv::Mat decodeImage(const RawMessage& message);

}  // namespace cairn

#pragma once

#include <opencv2/core/mat.hpp>

// Video decoders bring a hundred libraries with them, so they live in a module that is loaded only when needed.
namespace cairn {

class VideoReader {
public:
    virtual ~VideoReader() = default;
    /// The next frame, in BGR, and its seconds from the start of the video. False at the end.
    virtual bool read(cv::Mat& frame, double& seconds) = 0;
    /// From 0 to 1.
    virtual double fractionRead() const = 0;
};

}  // namespace cairn

/// The module's one entry. Null when the file is no video; else the caller owns the reader.
extern "C" cairn::VideoReader* cairnOpenVideo(const char* path);

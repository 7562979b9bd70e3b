#include "engine/calibration/video_module.hpp"

#include <cstdlib>
#include <memory>
#include <opencv2/videoio.hpp>

namespace {

class CapturedVideo : public cairn::VideoReader {
public:
    explicit CapturedVideo(const char* path) : capture_(path, cv::CAP_FFMPEG) {}

    bool opened() const { return capture_.isOpened(); }

    bool read(cv::Mat& frame, double& seconds) override {
        if (!capture_.read(frame)) return false;
        // Phones vary their frame rate, so a frame's own stamp is best; but some frames have none.
        const double stamp = capture_.get(cv::CAP_PROP_POS_MSEC) / 1000.0;
        if (frames_++ > 0) seconds_ = stamp > seconds_ ? stamp : seconds_ + 1.0 / capture_.get(cv::CAP_PROP_FPS);
        seconds = seconds_;
        return true;
    }

    double fractionRead() const override {
        return frames_ / std::max(frames_ + 1.0, capture_.get(cv::CAP_PROP_FRAME_COUNT));
    }

private:
    cv::VideoCapture capture_;
    int frames_ = 0;
    double seconds_ = 0.0;
};

}  // namespace

cairn::VideoReader* cairnOpenVideo(const char* path) {
    ::setenv("OPENCV_FFMPEG_LOGLEVEL", "-8", 0);  // a failure gets one line, which is the caller's
    auto video = std::make_unique<CapturedVideo>(path);
    return video->opened() ? video.release() : nullptr;
}

#include "engine/io/ros/camera.hpp"

#include <opencv2/core.hpp>

#include "engine/base/error.hpp"
#include "engine/io/ros/ros_image.hpp"
#include "engine/io/ros/ros_messages.hpp"

namespace cairn {
namespace {

constexpr std::size_t kFramesKept = 8;
constexpr Time kOldestUsableImage = 150 * kMillisecond;

/// The lidar sees round things that hide a point from the camera. Such a point shares a small block of pixels with a
/// much nearer one.
class DepthBuffer {
public:
    explicit DepthBuffer(const cv::Size& image)
        : block_(std::max(1, image.width / 160)),
          nearest_(image.height / block_ + 1, image.width / block_ + 1, std::numeric_limits<float>::max()) {}

    void add(const cv::Point& pixel, float depth) { cell(pixel) = std::min(cell(pixel), depth); }
    bool hides(const cv::Point& pixel, float depth) { return depth > 1.3F * cell(pixel) + 0.5F; }

private:
    float& cell(const cv::Point& pixel) { return nearest_(pixel.y / block_, pixel.x / block_); }

    int block_;
    cv::Mat_<float> nearest_;
};

}  // namespace

std::optional<Vec2> CameraModel::project(const Vec3& point) const {
    constexpr double kNearest = 0.1;
    if (!(point.z() > kNearest)) return std::nullopt;
    const Vec2 ray = point.head<2>() / point.z();
    const std::array<double, 8>& k = distortion;
    const auto distortedRadius = [&](double radius) {
        const double r = fisheye ? std::atan(radius) : radius;
        const double s = r * r;
        if (fisheye) return r * (1.0 + s * (k[0] + s * (k[1] + s * (k[2] + s * k[3]))));
        return r * (1.0 + s * (k[0] + s * (k[1] + s * k[4]))) / (1.0 + s * (k[5] + s * (k[6] + s * k[7])));
    };
    const double radius = std::max(ray.norm(), 1e-9);
    const double distorted = distortedRadius(radius);
    if (!(distorted > 0.0 && distortedRadius(1.01 * radius) > distorted)) return std::nullopt;

    Vec2 bent = ray * (distorted / radius);
    if (!fisheye) bent += 2.0 * ray * (k[3] * ray.x() + k[2] * ray.y()) + radius * radius * Vec2(k[3], k[2]);
    return Vec2(intrinsics.topRows<2>() * bent.homogeneous());
}

void Camera::addInfo(const RawMessage& message) {
    CdrReader reader(message);
    readHeader(reader, 0);
    CameraModel model;
    const auto [height, width] = reader.array<std::uint32_t, 2>();
    model.size = {width, height};
    const std::string_view kind = reader.string();
    model.fisheye = kind == "equidistant" || kind == "fisheye";
    for (std::size_t i = 0, count = reader.length(sizeof(double)); i < count; ++i)
        if (const auto value = reader.read<double>(); i < model.distortion.size()) model.distortion[i] = value;
    model.intrinsics = Mat3(reader.array<double, 9>().data()).transpose();
    reader.array<double, 9>();
    const auto projection = reader.array<double, 12>();

    // By ROS's convention a rectified topic says so in its name, and P describes it.
    if (sensor_.topic.find("_rect") != std::string::npos && projection[0] > 0.0)
        model = {.size = model.size,
                 .intrinsics = Eigen::Matrix<double, 4, 3>(projection.data()).topRows<3>().transpose()};
    if (!(model.intrinsics(0, 0) > 0.0) || height == 0 || width == 0)
        throw Error(std::string(message.topic), "describes an uncalibrated camera",
                    "calibrate it, or remove it from the vehicle file");
    model_ = model;
}

void Camera::addImage(const RawMessage& message, Time time) {
    Frame frame;
    if (frames_.size() == kFramesKept) {
        frame = std::move(frames_.front());
        frames_.pop_front();
    }
    frame.time = time;
    frame.compressed = message.type == kCompressedImageType;
    frame.encoding = message.encoding;
    frame.bytes.assign(message.bytes.begin(), message.bytes.end());
    frames_.push_back(std::move(frame));
}

void Camera::colour(Scan& scan, const Pose3& T_body_lidar, const BodyMotion& motion) const {
    if (scan.points.empty()) return;
    const Time middle = scan.time + fromSeconds((scan.points.front().timeOffset + scan.points.back().timeOffset) / 2.0);
    const auto age = [&](const Frame& frame) { return std::abs(frame.time - middle); };
    const auto frame = std::ranges::min_element(frames_, {}, age);
    if (!model_ || frame == frames_.end() || age(*frame) > kOldestUsableImage) return;
    const cv::Mat image = decodeImage({sensor_.topic, frame->compressed ? kCompressedImageType : kImageType,
                                       frame->encoding, frame->time, frame->bytes});

    struct Sighting {
        ScanPoint* point;
        cv::Point pixel;
        float depth;
    };
    std::vector<Sighting> sightings;
    DepthBuffer depths(image.size());
    const Pose3 T_camera_body = sensor_.T_body_sensor.inverse();
    const Vec2 size(image.cols, image.rows);
    for (ScanPoint& point : scan.points) {
        const Vec3 inBody = T_body_lidar * point.position.cast<double>();
        const double untilImage = toSeconds(frame->time - scan.time) - point.timeOffset;
        const Vec3 seen =
            T_camera_body * (inBody - untilImage * (motion.velocity + motion.angularVelocity.cross(inBody)));
        const std::optional<Vec2> pixel = model_->project(seen);
        if (!pixel) continue;
        const Vec2 at = (pixel->array() + 0.5) * size.array() / model_->size.array();  // the image may be scaled down
        if (!(at.x() >= 0.0 && at.y() >= 0.0 && at.x() < size.x() && at.y() < size.y())) continue;
        sightings.push_back(
            {&point, {static_cast<int>(at.x()), static_cast<int>(at.y())}, static_cast<float>(seen.z())});
        depths.add(sightings.back().pixel, sightings.back().depth);
    }
    for (const auto& [point, pixel, depth] : sightings) {
        if (point->coloured || depths.hides(pixel, depth)) continue;
        const auto& bgr = image.at<cv::Vec3b>(pixel);
        point->blue = bgr[0];
        point->green = bgr[1];
        point->red = bgr[2];
        point->coloured = true;
    }
}

std::string infoTopicOf(const CameraSensor& camera) {
    if (!camera.infoTopic.empty()) return camera.infoTopic;
    std::string topic = camera.topic;
    if (topic.ends_with("/compressed")) topic.erase(topic.rfind('/'));
    return topic.substr(0, topic.rfind('/') + 1) + "camera_info";
}

}  // namespace cairn

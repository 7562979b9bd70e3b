#pragma once

#include <deque>

#include "engine/io/containers/messages.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// What a CameraInfo message says of a lens.
struct CameraModel {
    Vec2 size = Vec2::Zero();
    Mat3 intrinsics = Mat3::Zero();
    std::array<double, 8> distortion{};  // k1 k2 p1 p2 k3 k4 k5 k6, or a fisheye's k1 to k4
    bool fisheye = false;

    /// The pixel of a point in the optical frame; nothing behind the camera, or where the distortion folds back.
    std::optional<Vec2> project(const Vec3& point) const;
};

/// In the body frame.
struct BodyMotion {
    Vec3 velocity = Vec3::Zero();
    Vec3 angularVelocity = Vec3::Zero();
};

/// Keeps a camera's latest images, undecoded, and colours lidar points from the one nearest to a scan in time.
class Camera {
public:
    explicit Camera(CameraSensor sensor) : sensor_(std::move(sensor)) {}

    void addInfo(const RawMessage& message);
    /// `time` is its stamp on the vehicle's clock.
    void addImage(const RawMessage& message, Time time);
    /// Leaves alone the points that have a colour already. Throws MalformedData for an image that cannot be decoded.
    void colour(Scan& scan, const Pose3& T_body_lidar, const BodyMotion& motion) const;

private:
    struct Frame {
        Time time = 0;
        bool compressed = false;
        std::string encoding;
        Bytes bytes;
    };

    CameraSensor sensor_;
    std::optional<CameraModel> model_;
    std::deque<Frame> frames_;
};

/// The camera's infoTopic, or else camera_info beside its image topic.
std::string infoTopicOf(const CameraSensor& camera);

}  // namespace cairn

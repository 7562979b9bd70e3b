#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/io/containers/mcap_writer.hpp"
#include "engine/io/ros/cdr.hpp"

// The standard ROS messages. Encoders give CDR; decoders take CDR or ROS 1, and throw MalformedData.
// Times are the header's stamp, or the log time where a message has no stamp or a zero one.
namespace cairn {

inline constexpr std::string_view kImuType = "sensor_msgs/msg/Imu";
inline constexpr std::string_view kJointStateType = "sensor_msgs/msg/JointState";
inline constexpr std::string_view kNavSatFixType = "sensor_msgs/msg/NavSatFix";
inline constexpr std::string_view kPointCloudType = "sensor_msgs/msg/PointCloud2";
inline constexpr std::string_view kImageType = "sensor_msgs/msg/Image";
inline constexpr std::string_view kCompressedImageType = "sensor_msgs/msg/CompressedImage";
inline constexpr std::string_view kCameraInfoType = "sensor_msgs/msg/CameraInfo";
inline constexpr std::string_view kOdometryType = "nav_msgs/msg/Odometry";
inline constexpr std::string_view kTwistType = "geometry_msgs/msg/Twist";
inline constexpr std::string_view kTwistStampedType = "geometry_msgs/msg/TwistStamped";
inline constexpr std::string_view kTwistWithCovarianceType = "geometry_msgs/msg/TwistWithCovarianceStamped";
inline constexpr std::string_view kPoseStampedType = "geometry_msgs/msg/PoseStamped";
inline constexpr std::string_view kPoseWithCovarianceType = "geometry_msgs/msg/PoseWithCovarianceStamped";
inline constexpr std::string_view kAckermannType = "ackermann_msgs/msg/AckermannDriveStamped";
inline constexpr std::string_view kTfType = "tf2_msgs/msg/TFMessage";
inline constexpr std::array<std::string_view, 3> kLivoxTypes{
    "livox_ros_driver2/msg/CustomMsg", "livox_ros_driver/msg/CustomMsg", "livox_interfaces/msg/CustomMsg"};
inline constexpr std::size_t kMostScanPoints = 10'000'000;

bool isScanType(std::string_view type);

/// The definition, with its dependencies, of any standard type above, and of geometry_msgs' PoseArray and std_msgs'
/// String. Another type gets its name and no text.
McapSchema ros2Schema(std::string_view type);

struct MessageHeader {
    Time time = 0;
    std::string_view frame;
};

struct ImuMessage {
    ImuSample sample;
    Vec3 angularVelocity;  // as sent, even if marked absent
    Vec3 acceleration;
};

struct JointState {
    Time time = 0;
    std::vector<std::string> names{};
    std::vector<double> positions{};  // empty, or one for each name
    std::vector<double> velocities{};
};

using Mat6 = Eigen::Matrix<double, 6, 6>;

struct OdometryMessage {
    Time time = 0;
    std::string frame{};
    std::string childFrame{};
    Pose3 pose = Pose3::Identity();
    Mat6 poseCovariance = Mat6::Zero();  // x, y, z, roll, pitch, yaw
    Vec3 velocity = Vec3::Zero();        // these three are in the child frame
    Vec3 angularVelocity = Vec3::Zero();
    Mat6 twistCovariance = Mat6::Zero();
};

struct FrameTransform {
    Time time = 0;
    std::string parent{};
    std::string child{};
    Pose3 T_parent_child = Pose3::Identity();
};

Bytes encodeImu(const ImuSample& sample, std::string_view frame);
Bytes encodeJointState(const JointState& joints);
Bytes encodeNavSatFix(const GnssFix& fix, std::string_view frame);
/// Fields x, y and z, then those of rgb, nir, intensity and time that the scan has.
Bytes encodePointCloud(const Scan& scan, std::string_view frame);
Bytes encodeOdometry(const OdometryMessage& odometry);
Bytes encodeTransforms(const std::vector<FrameTransform>& transforms);

/// Reads the std_msgs/Header at the reader's position.
MessageHeader readHeader(CdrReader& reader, Time logTime);
ImuSample decodeImu(const RawMessage& message);
ImuMessage decodeWholeImu(const RawMessage& message);
JointState decodeJointState(const RawMessage& message);
GnssFix decodeNavSatFix(const RawMessage& message);
/// Any field layout. Points with no return (not finite, or at the origin) are left out.
Scan decodePointCloud(const RawMessage& message);
Scan decodeLivoxScan(const RawMessage& message);
std::vector<std::string> pointCloudFields(const RawMessage& message);
/// Odometry, or the part of it that one of the Twist and Pose types holds.
OdometryMessage decodeOdometry(const RawMessage& message);
std::vector<FrameTransform> decodeTransforms(const RawMessage& message);

}  // namespace cairn

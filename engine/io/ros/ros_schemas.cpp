#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engine/io/ros/ros_messages.hpp"

namespace cairn {
namespace {

/// The fields of ROS 2's common interfaces, joined by semicolons.
const std::map<std::string, std::string, std::less<>>& definitions() {
    static const std::map<std::string, std::string, std::less<>> kDefinitions{
        {"builtin_interfaces/Time", "int32 sec;uint32 nanosec"},
        {"std_msgs/Header", "builtin_interfaces/Time stamp;string frame_id"},
        {"std_msgs/String", "string data"},
        {"geometry_msgs/Vector3", "float64 x;float64 y;float64 z"},
        {"geometry_msgs/Point", "float64 x;float64 y;float64 z"},
        {"geometry_msgs/Quaternion", "float64 x;float64 y;float64 z;float64 w"},
        {"geometry_msgs/Pose", "geometry_msgs/Point position;geometry_msgs/Quaternion orientation"},
        {"geometry_msgs/PoseArray", "std_msgs/Header header;geometry_msgs/Pose[] poses"},
        {"geometry_msgs/PoseStamped", "std_msgs/Header header;geometry_msgs/Pose pose"},
        {"geometry_msgs/PoseWithCovariance", "geometry_msgs/Pose pose;float64[36] covariance"},
        {"geometry_msgs/PoseWithCovarianceStamped", "std_msgs/Header header;geometry_msgs/PoseWithCovariance pose"},
        {"geometry_msgs/Twist", "geometry_msgs/Vector3 linear;geometry_msgs/Vector3 angular"},
        {"geometry_msgs/TwistStamped", "std_msgs/Header header;geometry_msgs/Twist twist"},
        {"geometry_msgs/TwistWithCovariance", "geometry_msgs/Twist twist;float64[36] covariance"},
        {"geometry_msgs/TwistWithCovarianceStamped", "std_msgs/Header header;geometry_msgs/TwistWithCovariance twist"},
        {"geometry_msgs/Transform", "geometry_msgs/Vector3 translation;geometry_msgs/Quaternion rotation"},
        {"geometry_msgs/TransformStamped",
         "std_msgs/Header header;string child_frame_id;geometry_msgs/Transform transform"},
        {"tf2_msgs/TFMessage", "geometry_msgs/TransformStamped[] transforms"},
        {"nav_msgs/Odometry",
         "std_msgs/Header header;string child_frame_id;geometry_msgs/PoseWithCovariance pose;"
         "geometry_msgs/TwistWithCovariance twist"},
        {"ackermann_msgs/AckermannDrive",
         "float32 steering_angle;float32 steering_angle_velocity;float32 speed;float32 acceleration;float32 jerk"},
        {"ackermann_msgs/AckermannDriveStamped", "std_msgs/Header header;ackermann_msgs/AckermannDrive drive"},
        {"sensor_msgs/Imu",
         "std_msgs/Header header;geometry_msgs/Quaternion orientation;float64[9] orientation_covariance;"
         "geometry_msgs/Vector3 angular_velocity;float64[9] angular_velocity_covariance;"
         "geometry_msgs/Vector3 linear_acceleration;float64[9] linear_acceleration_covariance"},
        {"sensor_msgs/JointState",
         "std_msgs/Header header;string[] name;float64[] position;float64[] velocity;float64[] effort"},
        {"sensor_msgs/NavSatStatus", "int8 status;uint16 service"},
        {"sensor_msgs/NavSatFix",
         "std_msgs/Header header;sensor_msgs/NavSatStatus status;float64 latitude;float64 longitude;"
         "float64 altitude;float64[9] position_covariance;uint8 position_covariance_type"},
        {"sensor_msgs/PointField", "string name;uint32 offset;uint8 datatype;uint32 count"},
        {"sensor_msgs/PointCloud2",
         "std_msgs/Header header;uint32 height;uint32 width;sensor_msgs/PointField[] fields;bool is_bigendian;"
         "uint32 point_step;uint32 row_step;uint8[] data;bool is_dense"},
        {"sensor_msgs/Image",
         "std_msgs/Header header;uint32 height;uint32 width;string encoding;uint8 is_bigendian;uint32 step;uint8[] "
         "data"},
        {"sensor_msgs/CompressedImage", "std_msgs/Header header;string format;uint8[] data"},
        {"sensor_msgs/RegionOfInterest", "uint32 x_offset;uint32 y_offset;uint32 height;uint32 width;bool do_rectify"},
        {"sensor_msgs/CameraInfo",
         "std_msgs/Header header;uint32 height;uint32 width;string distortion_model;float64[] d;float64[9] k;"
         "float64[9] r;float64[12] p;uint32 binning_x;uint32 binning_y;"
         "sensor_msgs/RegionOfInterest roi"},
    };
    return kDefinitions;
}

}  // namespace

McapSchema ros2Schema(std::string_view type) {
    std::string name(type);
    if (const std::size_t at = name.find("/msg/"); at != std::string::npos) name.erase(at, 4);
    McapSchema schema{std::string(type), "ros2msg", ""};
    if (!definitions().contains(name)) return schema;

    std::vector<std::string> needed{name};
    for (std::size_t i = 0; i < needed.size(); ++i) {
        if (i > 0) schema.text += fmt::format("{:=<80}\nMSG: {}\n", "", needed[i]);
        const std::string fields = definitions().at(needed[i]) + ';';
        for (std::size_t start = 0; start < fields.size(); start = fields.find(';', start) + 1) {
            const std::string fieldType = fields.substr(start, fields.find_first_of(" [", start) - start);
            if (definitions().contains(fieldType) && std::ranges::count(needed, fieldType) == 0)
                needed.push_back(fieldType);
        }
        schema.text += fields;
    }
    std::ranges::replace(schema.text, ';', '\n');
    return schema;
}

}  // namespace cairn

#include "engine/io/ros/ros_messages.hpp"

#include <cmath>

namespace cairn {
namespace {

constexpr double kAbsent = -1.0;  // as a covariance's first element

template <int Rows, int Columns = 1>
Eigen::Matrix<double, Rows, Columns> readMatrix(CdrReader& reader) {
    Eigen::Matrix<double, Rows, Columns> matrix;
    for (int i = 0; i < Rows * Columns; ++i) matrix(i / Columns, i % Columns) = reader.read<double>();
    return matrix;
}

template <int Rows, int Columns>
void writeMatrix(CdrWriter& writer, const Eigen::Matrix<double, Rows, Columns>& matrix) {
    for (int i = 0; i < Rows * Columns; ++i) writer.write(matrix(i / Columns, i % Columns));
}

Pose3 readPose(CdrReader& reader) {
    Pose3 pose = Pose3::Identity();
    pose.translation() = readMatrix<3>(reader);
    const Eigen::Quaterniond rotation(readMatrix<4>(reader));
    if (const double norm = rotation.norm(); std::isfinite(norm) && norm > 1e-3)
        pose.linear() = rotation.normalized().toRotationMatrix();
    return pose;
}

void writePose(CdrWriter& writer, const Pose3& pose) {
    writeMatrix(writer, Vec3(pose.translation()));
    writeMatrix(writer, Eigen::Quaterniond(pose.linear()).coeffs());
}

std::vector<double> readDoubles(CdrReader& reader) {
    std::vector<double> values(reader.length(sizeof(double)));
    for (double& value : values) value = reader.read<double>();
    return values;
}

void writeDoubles(CdrWriter& writer, const std::vector<double>& values) {
    writer.length(values.size());
    for (const double value : values) writer.write(value);
}

double usableVariance(double variance) {
    return std::isfinite(variance) && variance > 0.0 ? variance : 0.0;
}

Vec3 readImuVector(CdrReader& reader, std::optional<Vec3>& value, double& variance) {
    const Vec3 vector = readMatrix<3>(reader);
    const Mat3 covariance = readMatrix<3, 3>(reader);
    if (covariance(0, 0) == kAbsent) return vector;
    value = vector;
    variance = usableVariance(covariance.trace() / 3.0);
    return vector;
}

void writeImuCovariance(CdrWriter& writer, bool present, double xy, double z) {
    writeMatrix(writer, Mat3((present ? Vec3(xy, xy, z) : Vec3(kAbsent, 0.0, 0.0)).asDiagonal()));
}

}  // namespace

MessageHeader readHeader(CdrReader& reader, Time logTime) {
    if (reader.isPacked()) reader.read<std::uint32_t>();  // ROS 1's sequence number
    const Time seconds = reader.isPacked() ? Time{reader.read<std::uint32_t>()} : reader.read<std::int32_t>();
    const Time stamp = seconds * kSecond + reader.read<std::uint32_t>();
    return {stamp != 0 ? stamp : logTime, reader.string()};
}

Bytes encodeImu(const ImuSample& sample, std::string_view frame) {
    CdrWriter writer;
    writer.header(sample.time, frame);
    writeMatrix(writer, sample.orientation.value_or(Eigen::Quaterniond::Identity()).coeffs());
    writeImuCovariance(writer, sample.orientation.has_value(), sample.tiltVariance, sample.yawVariance);
    writeMatrix(writer, sample.angularVelocity.value_or(Vec3::Zero()));
    writeImuCovariance(writer, sample.angularVelocity.has_value(), sample.angularVelocityVariance,
                       sample.angularVelocityVariance);
    writeMatrix(writer, sample.acceleration.value_or(Vec3::Zero()));
    writeImuCovariance(writer, sample.acceleration.has_value(), sample.accelerationVariance,
                       sample.accelerationVariance);
    return writer.finish();
}

ImuSample decodeImu(const RawMessage& message) {
    return decodeWholeImu(message).sample;
}

ImuMessage decodeWholeImu(const RawMessage& message) {
    CdrReader reader(message);
    ImuSample sample;
    sample.time = readHeader(reader, message.logTime).time;
    const Eigen::Quaterniond orientation(readMatrix<4>(reader));
    const Mat3 covariance = readMatrix<3, 3>(reader);
    if (covariance(0, 0) != kAbsent) {
        sample.orientation = orientation;
        sample.tiltVariance = usableVariance((covariance(0, 0) + covariance(1, 1)) / 2.0);
        sample.yawVariance = usableVariance(covariance(2, 2));
    }
    const Vec3 rate = readImuVector(reader, sample.angularVelocity, sample.angularVelocityVariance);
    const Vec3 force = readImuVector(reader, sample.acceleration, sample.accelerationVariance);
    return {sample, rate, force};
}

Bytes encodeJointState(const JointState& joints) {
    CdrWriter writer;
    writer.header(joints.time, "");
    writer.length(joints.names.size());
    for (const std::string& name : joints.names) writer.string(name);
    writeDoubles(writer, joints.positions);
    writeDoubles(writer, joints.velocities);
    writeDoubles(writer, {});
    return writer.finish();
}

JointState decodeJointState(const RawMessage& message) {
    CdrReader reader(message);
    JointState joints{.time = readHeader(reader, message.logTime).time};
    joints.names.resize(reader.compoundLength(4));
    for (std::string& name : joints.names) name = reader.string();
    for (std::vector<double>* values : {&joints.positions, &joints.velocities}) {
        *values = readDoubles(reader);
        if (!values->empty()) values->resize(joints.names.size(), std::nan(""));
    }
    return joints;
}

Bytes encodeNavSatFix(const GnssFix& fix, std::string_view frame) {
    constexpr std::uint16_t kServiceGps = 1;
    constexpr std::uint8_t kCovarianceKnown = 3;
    CdrWriter writer;
    writer.header(fix.time, frame);
    writer.write<std::int8_t>(fix.valid ? 0 : -1);
    writer.write(kServiceGps);
    writeMatrix(writer,
                Vec3(fix.position.latitude, fix.position.longitude, fix.ellipsoidalHeight.value_or(std::nan(""))));
    Mat3 covariance = Mat3::Zero();
    covariance.topLeftCorner<2, 2>() = fix.covariance;
    covariance(2, 2) = 2.0 * fix.covariance.trace();  // heights are about twice as uncertain
    writeMatrix(writer, covariance);
    writer.write(fix.covariance.trace() > 0.0 ? kCovarianceKnown : std::uint8_t{0});
    return writer.finish();
}

GnssFix decodeNavSatFix(const RawMessage& message) {
    constexpr std::int8_t kNeverSet = -2;  // the default since ROS 2 Jazzy, where it had been 0
    CdrReader reader(message);
    GnssFix fix;
    fix.time = readHeader(reader, message.logTime).time;
    const auto status = reader.read<std::int8_t>();
    reader.read<std::uint16_t>();
    const auto [latitude, longitude, altitude] = reader.array<double, 3>();
    const Mat3 covariance = readMatrix<3, 3>(reader);
    fix.position = {latitude, longitude};
    // Receivers that have no fix yet often say 0, 0 under a good status.
    fix.valid = (status >= 0 || status == kNeverSet) && std::abs(latitude) <= 90.0 && std::abs(longitude) <= 360.0 &&
                (latitude != 0.0 || longitude != 0.0);
    if (std::isfinite(altitude)) fix.ellipsoidalHeight = altitude;
    const Mat2 horizontal = covariance.topLeftCorner<2, 2>();
    if (horizontal.allFinite() && horizontal(0, 0) > 0.0 && horizontal.determinant() > 0.0) fix.covariance = horizontal;
    return fix;
}

Bytes encodeOdometry(const OdometryMessage& odometry) {
    CdrWriter writer;
    writer.header(odometry.time, odometry.frame);
    writer.string(odometry.childFrame);
    writePose(writer, odometry.pose);
    writeMatrix(writer, odometry.poseCovariance);
    writeMatrix(writer, odometry.velocity);
    writeMatrix(writer, odometry.angularVelocity);
    writeMatrix(writer, odometry.twistCovariance);
    return writer.finish();
}

OdometryMessage decodeOdometry(const RawMessage& message) {
    CdrReader reader(message);
    const bool whole = message.type == kOdometryType;
    const bool withCovariance =
        whole || message.type == kPoseWithCovarianceType || message.type == kTwistWithCovarianceType;
    const bool poseOnly = message.type == kPoseStampedType || message.type == kPoseWithCovarianceType;

    OdometryMessage odometry{.time = message.logTime};
    if (message.type != kTwistType) {
        const MessageHeader header = readHeader(reader, message.logTime);
        odometry.time = header.time;
        odometry.frame = header.frame;
    }
    if (whole) odometry.childFrame = reader.string();
    if (whole || poseOnly) {
        odometry.pose = readPose(reader);
        if (withCovariance) odometry.poseCovariance = readMatrix<6, 6>(reader);
    }
    if (!poseOnly) {
        odometry.velocity = readMatrix<3>(reader);
        odometry.angularVelocity = readMatrix<3>(reader);
        if (withCovariance) odometry.twistCovariance = readMatrix<6, 6>(reader);
    }
    return odometry;
}

Bytes encodeTransforms(const std::vector<FrameTransform>& transforms) {
    CdrWriter writer;
    writer.length(transforms.size());
    for (const FrameTransform& transform : transforms) {
        writer.header(transform.time, transform.parent);
        writer.string(transform.child);
        writePose(writer, transform.T_parent_child);
    }
    return writer.finish();
}

std::vector<FrameTransform> decodeTransforms(const RawMessage& message) {
    CdrReader reader(message);
    std::vector<FrameTransform> transforms(reader.compoundLength(7 * sizeof(double)));
    for (FrameTransform& transform : transforms) {
        const MessageHeader header = readHeader(reader, message.logTime);
        transform = {header.time, std::string(header.frame), std::string(reader.string()), readPose(reader)};
    }
    return transforms;
}

}  // namespace cairn

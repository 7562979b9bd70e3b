#include "engine/io/ros/ros_messages.hpp"

#include <deque>
#include <opencv2/imgcodecs.hpp>

#include "engine/io/ros/measurement_decoder.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/sensors/validity.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace cairn::fuzz {
namespace {

constexpr Time kStamp = 1'750'000'000 * kSecond;
constexpr std::uint32_t kImageSide = 4;

CdrWriter stampedMessage() {
    CdrWriter out;
    out.header(kStamp, "sensor");
    return out;
}

CdrWriter pictureMessage(std::string_view kind) {
    CdrWriter out = stampedMessage();
    out.write(kImageSide);
    out.write(kImageSide);
    out.string(kind);
    return out;
}

Bytes cameraInfo() {
    CdrWriter out = pictureMessage("plumb_bob");
    out.length(2);
    for (const double value : {0.01, 0.0, 4.0, 0.0, 2.0, 0.0, 4.0, 2.0, 0.0, 0.0, 1.0}) out.write(value);
    for (int i = 0; i < 9 + 12; ++i) out.write(1.0);
    return out.finish();
}

Bytes rawImage() {
    CdrWriter out = pictureMessage("rgb8");
    out.write(std::uint8_t{0});
    out.write(3 * kImageSide);
    out.blob(Bytes(std::size_t{3} * kImageSide * kImageSide, 90));
    return out.finish();
}

Bytes compressedImage(const std::string& extension) {
    Bytes picture;
    cv::imencode(extension, cv::Mat1b(kImageSide, kImageSide, 90), picture);
    CdrWriter out = stampedMessage();
    out.string(extension);
    out.blob(picture);
    return out.finish();
}

/// The types that are only numbers after their header.
Bytes numbers(int count) {
    CdrWriter out = stampedMessage();
    for (int i = 0; i < count; ++i) out.write(0.5);
    return out.finish();
}

Bytes livoxScan() {
    CdrWriter out = stampedMessage();
    out.write(std::uint64_t{0});
    for (const std::uint32_t value : {1U, 0U, 1U, 5000U}) out.write(value);
    for (const float axis : {0.5F, 0.2F, 5.0F}) out.write(axis);
    out.append(Bytes(3, 7));
    return out.finish();
}

Scan sampleScan() {
    Scan scan{kStamp, 0, std::vector<ScanPoint>(2), true, true};
    scan.points[0] = {{0.5F, 0.2F, 5.0F}, 0.01F, 7.0F, 8.0F, 200, 100, 50, true};
    scan.points[1] = {{-0.5F, 0.2F, 4.0F}, 0.05F};
    return scan;
}

void checkMeasurement(const Measurement& measurement) {
    hasFault(measurement);
    if (const auto* fix = std::get_if<GnssFix>(&measurement))
        require(fix->covariance.allFinite(), "a fix's covariance is not finite");
    if (const auto* scan = std::get_if<Scan>(&measurement))
        for (const ScanPoint& point : scan->points)
            require(point.position.allFinite() && std::isfinite(point.intensity) && std::isfinite(point.nir) &&
                        std::abs(point.timeOffset) <= 1.0F,
                    "a scan has an unusable point");
}

/// Each part is one message. Its first byte chooses the topic and type, and with its top bit the ROS 1 encoding.
void readMessages(std::string_view input) {
    MeasurementDecoder decoder(sampleVehicle());
    for (const std::string_view part : partsOf(input)) {
        if (part.empty()) continue;
        const std::size_t choice = bytesOf(part)[0];
        RawMessage message = sampleMessages()[choice % 128 % sampleMessages().size()];
        if (choice >= 128) message.encoding = "ros1";
        const Bytes bytes(part.begin() + 1, part.end());  // of its own, so that a read past its end is seen
        message.bytes = bytes;
        if (const std::optional<Measurement> measurement = decoder.decode(message)) checkMeasurement(*measurement);
        try {
            if (message.type == kTfType) decodeTransforms(message);
        } catch (const MalformedData&) {
            // A fair answer.
        }
    }
    decoder.finish();
}

Seeds messageSeeds() {
    Seeds seeds;
    for (const RawMessage& message : sampleMessages())
        seeds.push_back(static_cast<char>(seeds.size()) + std::string(textOf(message.bytes)));
    const Seeds single = seeds;
    for (const std::size_t image : {2U, 3U, 4U}) seeds.push_back(joined({single[0], single[image], single[1]}));
    seeds.push_back(joined(single));
    return seeds;
}

const bool kRegistered = registerTargets({{"cdr", {readMessages, messageSeeds}}});

}  // namespace

const Vehicle& sampleVehicle() {
    static const Vehicle kVehicle = parseVehicle(R"(
        wheels: {radius: 0.5, track: 2, base: 3, drive: ackermann}
        sensors:
          wheels: {topic: /wheels, left: l, right: -r}
          imus: [{topic: /imu, convention: ned}]
          gnss: {topic: /fix}
          lidars: [{topic: /points}]
          cameras: [{topic: /image}])",
                                                 "vehicle.yaml");
    return kVehicle;
}

const std::vector<RawMessage>& sampleMessages() {
    static std::deque<Bytes> kept;
    const auto message = [](std::string_view topic, std::string_view type, Bytes bytes) {
        return RawMessage{topic, type, "cdr", kStamp, kept.emplace_back(std::move(bytes))};
    };
    static const std::vector<RawMessage> kMessages{
        message("/camera_info", kCameraInfoType, cameraInfo()),
        message("/points", kPointCloudType, encodePointCloud(sampleScan(), "sensor")),
        message("/image", kImageType, rawImage()),
        message("/image", kCompressedImageType, compressedImage(".png")),
        message("/image", kCompressedImageType, compressedImage(".jpg")),
        message("/imu", kImuType,
                encodeImu({kStamp, 0, Eigen::Quaterniond::Identity(), Vec3::UnitZ(), Vec3::UnitZ()}, "sensor")),
        message("/fix", kNavSatFixType,
                encodeNavSatFix({kStamp, true, {47.0, 9.0}, 400.0, Mat2::Identity()}, "sensor")),
        message("/tf_static", kTfType, encodeTransforms({{kStamp, "base_link", "sensor"}})),
        message("/wheels", kJointStateType, encodeJointState({kStamp, {"l", "r"}, {0.1, 0.2}, {1.0, 2.0}})),
        message("/wheels", kOdometryType, encodeOdometry({.time = kStamp})),
        message("/wheels", kTwistStampedType, numbers(6)),
        message("/wheels", kAckermannType, numbers(3)),
        message("/points", kLivoxTypes[0], livoxScan())};
    return kMessages;
}

}  // namespace cairn::fuzz

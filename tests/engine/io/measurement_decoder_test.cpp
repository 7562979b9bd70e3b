#include "engine/io/ros/measurement_decoder.hpp"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgcodecs.hpp>

#include "engine/io/ros/camera.hpp"
#include "engine/io/ros/ros_image.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "tests/engine/io/log_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

constexpr Time kStamp = 1'750'000'000 * kSecond;
constexpr std::uint8_t kUInt32 = 6;
constexpr std::uint8_t kFloat32 = 7;
constexpr std::uint8_t kFloat64 = 8;

RawMessage message(std::string_view topic, std::string_view type, const Bytes& bytes) {
    return {topic, type, "cdr", kStamp + kSecond, bytes};
}

template <typename Sample>
Sample decoded(MeasurementDecoder& decoder, std::string_view topic, std::string_view type, const Bytes& bytes) {
    return std::get<Sample>(decoder.decode(message(topic, type, bytes)).value());
}

/// Three points with double coordinates in the order z, y, x; the middle one has no return.
template <typename T>
Bytes timedCloud(const char* timeField, std::uint8_t type, T first, T last, bool bigEndian = false) {
    CdrWriter writer;
    writer.header(kStamp, "lidar");
    for (const std::size_t count : {3U, 1U, 4U}) writer.length(count);  // rows, columns, fields
    for (std::size_t i = 0; i < 4; ++i) {
        writer.string(std::array{"z", "y", "x", timeField}[i]);
        writer.length(8 * i);
        writer.write(i < 3 ? kFloat64 : type);
        writer.length(1);
    }
    writer.write<std::uint8_t>(bigEndian);
    writer.length(32);
    writer.length(40);
    Bytes data(120);
    const auto put = [&](std::size_t at, auto value) {
        std::memcpy(&data[at], &value, sizeof(value));
        if (bigEndian) std::reverse(&data[at], &data[at] + sizeof(value));
    };
    put(16, 5.0);
    put(24, first);
    put(40, std::nan(""));
    put(80, -2.0);
    put(104, last);
    writer.blob(data);
    return writer.finish();
}

Bytes cameraInfo() {
    CdrWriter writer;
    writer.header(kStamp, "camera");
    writer.length(48);
    writer.length(64);
    writer.string("plumb_bob");
    writer.length(0);
    for (const double value : {40.0, 0.0, 31.5, 0.0, 40.0, 23.5, 0.0, 0.0, 1.0}) writer.write(value);
    for (int i = 0; i < 21; ++i) writer.write(0.0);
    return writer.finish();
}

/// Red on the left, blue on the right.
Bytes picture(Time stamp, bool compressed) {
    cv::Mat3b bgr(48, 64, cv::Vec3b(200, 0, 0));
    bgr.colRange(0, 32).setTo(cv::Scalar(0, 0, 200));
    CdrWriter writer;
    writer.header(stamp, "camera");
    if (compressed) {
        Bytes png;
        cv::imencode(".png", bgr, png);
        writer.string("png");
        writer.blob(png);
        return writer.finish();
    }
    writer.length(48);
    writer.length(64);
    writer.string("bgr8");
    writer.write<std::uint8_t>(0);
    writer.length(192);
    writer.blob({bgr.data, bgr.total() * 3});
    return writer.finish();
}

Bytes twoWidePixels(const char* encoding) {
    CdrWriter writer;
    writer.header(kStamp, "camera");
    writer.length(1);
    writer.length(2);
    writer.string(encoding);
    writer.write<std::uint8_t>(0);
    writer.length(4);
    writer.blob(Bytes{1, 50, 2, 200});
    return writer.finish();
}

Scan scanOf(const std::vector<Eigen::Vector3f>& places) {
    Scan scan;
    scan.time = kStamp;
    for (const Eigen::Vector3f& place : places) scan.points.emplace_back().position = place;
    return scan;
}

}  // namespace

class MeasurementDecoderTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void cdrAlignsFromAfterItsHeaderInEitherVersionAndByteOrder() {
        for (const Bytes& bytes : {Bytes{0, 1, 0, 0, 7, 0, 0, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0},
                                   Bytes{0, 0, 0, 0, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9},
                                   Bytes{0, 7, 0, 0, 7, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0}}) {
            CdrReader reader(bytes);
            QCOMPARE(reader.read<std::uint8_t>(), 7);
            QCOMPARE(reader.read<std::uint64_t>(), 9U);
            QCOMPARE(reader.remaining(), 0U);
        }
    }

    void aSchemaHoldsEachOfItsDependenciesOnce() {
        const std::string text = ros2Schema(kImuType).text;
        QVERIFY(text.starts_with("std_msgs/Header header\ngeometry_msgs/Quaternion orientation\n"));
        VERIFY_CONTAINS(text, "=\nMSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n");
        QCOMPARE(text.find("MSG: geometry_msgs/Vector3"), text.rfind("MSG: geometry_msgs/Vector3"));
    }

    void aMessageCutAnywhereBecomesAGap() {
        MeasurementDecoder decoder(test::vehicleWith("imus: [{topic: /imu}]"));
        for (Bytes bytes = encodeImu({}, "imu"); !bytes.empty();) {
            bytes.pop_back();
            VERIFY_CONTAINS(decoded<DataGap>(decoder, "/imu", kImuType, bytes).cause, "/imu");
        }
    }

    void anImuKeepsItsOwnStampAndLeavesOutWhatItLacks() {
        MeasurementDecoder decoder(test::vehicleWith("imus: [{topic: /a}, {topic: b, time_offset: -0.25}]"));
        ImuSample sent;
        sent.time = kStamp;
        sent.orientation = Eigen::Quaterniond(0.0, 0.0, 0.0, 0.0);
        sent.angularVelocity = Vec3(1.0, 2.0, 3.0);
        sent.angularVelocityVariance = 0.25;
        const auto sample = decoded<ImuSample>(decoder, "/b", kImuType, encodeImu(sent, "imu"));
        QCOMPARE(sample.sensor, 1U);
        QCOMPARE(sample.time, kStamp - 250 * kMillisecond);
        QVERIFY(!sample.orientation && !sample.acceleration && sample.angularVelocity == sent.angularVelocity);
        QCOMPARE(sample.angularVelocityVariance, 0.25);
        QVERIFY(!decoder.decode(message("/other", kImuType, {})));
    }

    void nedTurnsTheWorldAndLeavesTheSensorsAxes() {
        MeasurementDecoder decoder(test::vehicleWith("imus: [{topic: /imu, convention: NED}]"));
        ImuSample sent;
        sent.orientation = Eigen::Quaterniond(
            rotationFromRpy({0.0, radians(10.0), radians(30.0)}));  // nose up, 30 degrees east of north
        sent.acceleration = Vec3(0.0, 0.0, -9.8);
        const auto sample = decoded<ImuSample>(decoder, "/imu", kImuType, encodeImu(sent, "imu"));
        const Vec3 body = rpyFromRotation(sample.orientation->toRotationMatrix() * rotationFromRpy({kPi, 0.0, 0.0}));
        VERIFY_BELOW((body - Vec3(0.0, radians(-10.0), radians(60.0))).norm(), 1e-9);
        QCOMPARE(sample.acceleration->z(), -9.8);
    }

    void jointsAreAveragedMirroredAndMayComeApart() {
        MeasurementDecoder decoder(
            test::vehicleWith("wheels: {topic: /j, left: [fl, rl], right: [-r], steering: s}", "ackermann"));
        QVERIFY(!decoder.decode(
            message("/j", kJointStateType, encodeJointState({kStamp, {"arm", "rl", "fl"}, {}, {9.0, 2.0, 4.0}}))));
        const auto sample = decoded<WheelSample>(decoder, "/j", kJointStateType,
                                                 encodeJointState({kStamp, {"r", "s"}, {0.0, 0.3}, {-8.0, 0.0}}));
        QCOMPARE(sample.left, 1.5);
        QCOMPARE(sample.right, 4.0);
        QCOMPARE(sample.steering, 0.3);
    }

    void anglesAloneGiveRatesAcrossAWrap() {
        MeasurementDecoder decoder(test::vehicleWith("wheels: {topic: /j, left: l, right: r}"));
        decoder.decode(message("/j", kJointStateType, encodeJointState({kStamp, {"l", "r"}, {3.1, 100.0}, {}})));
        const auto sample =
            decoded<WheelSample>(decoder, "/j", kJointStateType,
                                 encodeJointState({kStamp + kSecond / 10, {"l", "r"}, {3.3 - 2.0 * kPi, 104.0}, {}}));
        VERIFY_NEAR(sample.left, 1.0, 1e-9);
        VERIFY_NEAR(sample.right, 20.0, 1e-9);
    }

    void aTwistBecomesRimSpeedsAndSteering() {
        MeasurementDecoder decoder(test::vehicleWith("wheels: {topic: /v}", "ackermann"));
        CdrWriter twist;
        for (const double value : {3.0, 0.0, 0.0, 0.0, 0.0, 0.5}) twist.write(value);
        for (const WheelSample& sample : {decoded<WheelSample>(decoder, "/v", kTwistType, twist.finish()),
                                          decoded<WheelSample>(decoder, "/v", kOdometryType,
                                                               encodeOdometry({.velocity = {3.0, 0.0, 0.0},
                                                               .angularVelocity = {0.0, 0.0, 0.5}}))}) {
            QCOMPARE(sample.time, kStamp + kSecond);  // no stamp, or a zero one
            QCOMPARE(sample.left, 2.5);
            QCOMPARE(sample.right, 3.5);
            VERIFY_NEAR(*sample.steering, std::atan(0.5), 1e-12);
        }
    }

    void aVehicleThatDoesNotFitTheDataIsExplained() {
        MeasurementDecoder decoder(test::vehicleWith("wheels: {topic: /j, left: lft, right: r}, gnss: {topic: /g}"));
        decoder.decode(message("/j", kJointStateType, encodeJointState({kStamp, {"l", "r"}, {}, {1.0, 1.0}})));
        VERIFY_CONTAINS(test::errorOf([&] { decoder.finish(); }), "no joint named 'lft'");
        VERIFY_CONTAINS(test::errorOf([&] { decoder.decode(message("/g", kImuType, {})); }),
                        "a topic of type sensor_msgs/msg/NavSatFix");
    }

    void fixesAndScansSurviveEncoding() {
        const GnssFix fix = decodeNavSatFix(
            message("", kNavSatFixType,
                    encodeNavSatFix({kStamp, true, {-33.5, 151.25}, {}, Vec2(4.0, 9.0).asDiagonal()}, "gnss")));
        QVERIFY(fix.valid && !fix.ellipsoidalHeight && fix.position.latitude == -33.5 && fix.covariance(1, 1) == 9.0);
        QVERIFY(!decodeNavSatFix(
                     message("", kNavSatFixType, encodeNavSatFix({kStamp, true, {0.0, 0.0}, {}, Mat2::Zero()}, "gnss")))
                     .valid);

        Scan sent = scanOf({{1.0F, 2.0F, 3.0F}, {4.0F, 5.0F, 6.0F}});
        sent.points[1] = {sent.points[1].position, 0.05F, 7.0F, 8.0F, 200, 100, 50, true};
        sent.hasNir = sent.hasIntensity = true;
        const Scan scan = decodePointCloud(message("", kPointCloudType, encodePointCloud(sent, "lidar")));
        QVERIFY(scan.hasNir && scan.hasIntensity && !scan.points.at(0).coloured);
        QVERIFY(std::memcmp(&scan.points.at(1), &sent.points[1], sizeof(ScanPoint)) == 0);
    }

    void eachDriversPointTimesBecomeOffsets() {
        const std::vector<std::pair<Bytes, double>> cases{
            {timedCloud<std::uint32_t>("t", kUInt32, 0, 100'000'000), 0.0},
            {timedCloud<std::uint32_t>("offset_time", kUInt32, 0, 100'000'000, true), 0.0},
            {timedCloud<std::uint32_t>("t", kUInt32, 137'000'000, 237'000'000), 0.137},
            {timedCloud<float>("time", kFloat32, -0.1F, 0.0F), -0.1},
            {timedCloud<double>("timestamp", kFloat64, 1.75e9 + 0.02, 1.75e9 + 0.12), 0.02},
            {timedCloud<double>("timestamp", kFloat64, 1.75e18, 1.75e18 + 1e8), 0.0},
            {timedCloud<double>("timestamp", kFloat64, 512.3, 512.4), 0.0},
        };
        for (const auto& [bytes, first] : cases) {
            const Scan scan = decodePointCloud(message("", kPointCloudType, bytes));
            QCOMPARE(scan.points.size(), 2U);
            QVERIFY(scan.points[0].position.x() == 5.0F && scan.points[1].position.z() == -2.0F);
            VERIFY_NEAR(scan.points[0].timeOffset, first, 1e-5);
            VERIFY_NEAR(scan.points[1].timeOffset, first + 0.1, 1e-5);
        }
    }

    void aCameraColoursThePointsThatItSees() {
        const Bytes cloud = encodePointCloud(
            scanOf({{5.0F, 2.0F, 0.0F}, {5.0F, -2.0F, 0.0F}, {-5.0F, 0.0F, 0.0F}, {10.0F, 4.0F, -1.0F}}), "lidar");
        for (const bool compressed : {false, true}) {
            MeasurementDecoder decoder(
                test::vehicleWith("lidars: [{topic: /points, xyz: [0, 0, 1]}], cameras: [{topic: /cam/image, xyz: [0, "
                                  "0, 2], rpy_deg: [-90, 0, -90]}]"));
            const std::string_view type = compressed ? kCompressedImageType : kImageType;
            decoder.decode(message("/cam/camera_info", kCameraInfoType, cameraInfo()));
            decoder.decode(message("/cam/image", type, picture(kStamp - kSecond, compressed)));
            QVERIFY(
                !decoded<Scan>(decoder, "/points", kPointCloudType, cloud).points[0].coloured);  // the image is too old

            decoder.decode(message("/cam/image", type, picture(kStamp - 20 * kMillisecond, compressed)));
            const std::vector<ScanPoint> points = decoded<Scan>(decoder, "/points", kPointCloudType, cloud).points;
            QVERIFY(points[0].coloured && points[0].red == 200 && points[0].blue == 0);
            QVERIFY(points[1].coloured && points[1].red == 0 && points[1].blue == 200);
            QVERIFY(!points[2].coloured);  // behind the camera
            QVERIFY(!points[3].coloured);  // hidden by the first
        }
    }

    void sixteenBitsAreReadAndAnUnreadableCameraCostsNoScan() {
        QCOMPARE(decodeImage(message("", kImageType, twoWidePixels("mono16"))).at<cv::Vec3b>(0, 1)[2], 200);

        std::string told;
        MeasurementDecoder decoder(test::vehicleWith("lidars: [{topic: /points}], cameras: [{topic: /image}]"),
                                   [&](const InputFault& fault) { told += fault.text(); });
        decoder.decode(message("/camera_info", kCameraInfoType, cameraInfo()));
        decoder.decode(message("/image", kImageType, twoWidePixels("16UC1")));
        const Bytes cloud = encodePointCloud(scanOf({{0.0F, 0.0F, 5.0F}}), "lidar");
        QCOMPARE(decoded<Scan>(decoder, "/points", kPointCloudType, cloud).points.size(), 1U);
        VERIFY_CONTAINS(told, "16uc1");
    }

    void aTurnBetweenImageAndScanIsAllowedFor() {
        MeasurementDecoder decoder(
            test::vehicleWith("imus: [{topic: /imu, rpy_deg: [180, 0, 0]}], lidars: [{topic: /points}], cameras: "
                              "[{topic: /image, rpy_deg: [-90, 0, -90]}]"));
        decoder.decode(message("/camera_info", kCameraInfoType, cameraInfo()));
        decoder.decode(message("/image", kImageType, picture(kStamp - 100 * kMillisecond, false)));
        const Bytes cloud = encodePointCloud(scanOf({{10.0F, -0.5F, 0.0F}}), "lidar");
        QCOMPARE(decoded<Scan>(decoder, "/points", kPointCloudType, cloud).points[0].blue, 200);

        ImuSample turningLeft;
        turningLeft.angularVelocity = Vec3(0.0, 0.0, -1.0);
        decoder.decode(message("/imu", kImuType, encodeImu(turningLeft, "imu")));
        QCOMPARE(decoded<Scan>(decoder, "/points", kPointCloudType, cloud).points[0].red, 200);
    }

    void lensModelsAgreeWithOpenCv() {
        CameraModel model{{640.0, 480.0},
                          (Mat3() << 500, 0, 320, 0, 510, 240, 0, 0, 1).finished(),
                          {-0.3, 0.1, 0.002, -0.003, -0.02, 0.01, 0.02, 0.003}};
        const cv::Matx33d intrinsics(500, 0, 320, 0, 510, 240, 0, 0, 1);
        const std::vector<cv::Point3d> point{{1.2, -0.7, 3.0}};
        std::vector<cv::Point2d> pixel;
        cv::projectPoints(point, cv::Vec3d(), cv::Vec3d(), intrinsics,
                          std::vector(model.distortion.begin(), model.distortion.end()), pixel);
        VERIFY_BELOW((*model.project({1.2, -0.7, 3.0}) - Vec2(pixel[0].x, pixel[0].y)).norm(), 1e-9);
        QVERIFY(!model.project({6.0, 0.0, 3.0}));  // the polynomial would fold it back into the image
        model.fisheye = true;
        cv::fisheye::projectPoints(point, pixel, cv::Vec3d(), cv::Vec3d(), intrinsics,
                                   cv::Vec4d(model.distortion.data()));
        VERIFY_BELOW((*model.project({1.2, -0.7, 3.0}) - Vec2(pixel[0].x, pixel[0].y)).norm(), 1e-9);
    }

    void mountsComeFromStaticTransformsUnlessTheFileGivesThem() {
        const test::Scratch scratch;
        const Pose3 T_base_mast = poseFromXyzRpy({0.5, 0.0, 1.0}, {0.0, 0.0, kPi / 2.0});
        const Pose3 T_mast_imu = poseFromXyzRpy({0.2, 0.0, 0.0}, {kPi, 0.0, 0.0});
        const Pose3 T_ground_base = poseFromXyzRpy({0.0, 0.0, 0.13}, Vec3::Zero());
        {
            McapWriter writer(scratch / "log.mcap");
            writer.write(message("/imu", kImuType, encodeImu({}, "/imu_link")));
            writer.write(message("/fix", kNavSatFixType, encodeNavSatFix({}, "imu_link")));
            writer.write(message(
                "/tf_static", kTfType,
                encodeTransforms({{0, "base_link", "mast", T_base_mast}, {0, "mast", "imu_link", T_mast_imu}})));
            writer.write(message("/tf_static", kTfType,
                                 encodeTransforms({{0, "base_link", "base_footprint", T_ground_base.inverse()}})));
        }
        const Vehicle vehicle = withMountsFromLog(
            test::vehicleWith("imus: [{topic: /imu}], gnss: {topic: /fix, xyz: [1, 2, 3]}"), scratch / "log.mcap");
        QVERIFY(vehicle.imus[0].T_body_sensor.isApprox(T_ground_base * T_base_mast * T_mast_imu));
        QVERIFY(vehicle.gnss->T_body_sensor.translation() == Vec3(1.0, 2.0, 3.0));
    }
};

CAIRN_TEST(MeasurementDecoderTest)
#include "measurement_decoder_test.moc"

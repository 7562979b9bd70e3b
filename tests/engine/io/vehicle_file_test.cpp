#include "engine/io/vehicle_file.hpp"

#include "engine/base/files.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

constexpr const char* kEveryKey = R"(
name: "Rover: no. 1 # ü"
wheels: {drive: ackermann, radius: 0.3, width: 0.25, track: 1.2, base: 1.0, speed_scale: 0.98, effective_track: 1.9, icr_ahead: -0.1}
sensors:
  wheels: {topic: /joint_states, left: [a, -b], right: c, steering: [d], time_offset: 1750000000.125}
  imus:
    - &imu {topic: /imu, xyz: [0.3, -0.1, 0.5], rpy_deg: [180, 0, 90], heading: magnetic, convention: ned, declination_deg: 2.5,
       gyro_bias: [0.1, 0.2, 0.3], gyro_scale: [1, 1, -1], acceleration_bias: [0, 0, 0.4], gyro_sigma: 0.01,
       acceleration_sigma: 0.2, tilt_sigma_deg: 0.5, columns: {gyro_z: [w 1, w 2]}, units: {gyro: deg/s}}
    - {<<: *imu, topic: /upright, rpy_deg: [20, 90, 0]}
  gnss: {topic: /fix, sigma: 2}
  lidars: [{topic: /points, xyz: [0, 0, 0]}]
  cameras: [{topic: /image, info_topic: /info, rpy_deg: [-90, 0, -90]}]
speed_model: '{"weights": [0.5, -1e-9]}'
)";

std::string errorIn(const std::string& yaml) {
    return test::errorOf([&] { parseVehicle(yaml, "v.yaml"); });
}

}  // namespace

class VehicleFileTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void everyKeySurvivesWritingAndReading() {
        const test::Scratch scratch;
        writeVehicle(scratch / "v.yaml", parseVehicle(kEveryKey, "v.yaml"));
        const Vehicle vehicle = readVehicle(scratch / "v.yaml");
        QCOMPARE(vehicle.name, "Rover: no. 1 # ü");
        QVERIFY(vehicle.wheels.drive == Drive::Ackermann && vehicle.wheels.effectiveTrack == 1.9 &&
                vehicle.wheels.icrAhead == -0.1);
        QVERIFY(vehicle.wheelSensor.left.at(1) == "-b" && vehicle.wheelSensor.timeOffset == 1750000000.125);
        const ImuSensor& imu = vehicle.imus.at(0);
        QVERIFY(imu.heading == Heading::Magnetic && imu.convention == ImuConvention::Ned && imu.gyroScale.z() == -1.0);
        QVERIFY((imu.T_body_sensor * Vec3(1.0, 0.0, 1.0)).isApprox(Vec3(0.3, 0.9, -0.5)));
        VERIFY_NEAR(*imu.declination, radians(2.5), 1e-12);
        VERIFY_NEAR(*imu.tiltSigma, radians(0.5), 1e-12);
        QCOMPARE(imu.columns.at("gyro_z"), "w 1, w 2");
        QVERIFY(vehicle.imus.at(1).gyroSigma == 0.01 && vehicle.imus[1].topic == "/upright");
        QVERIFY(vehicle.imus[1].T_body_sensor.linear().isApprox(rotationFromRpy({radians(20.0), radians(90.0), 0.0}),
                                                                1e-7));
        QVERIFY(!vehicle.gnss->mountGiven && vehicle.gnss->sigma == 2.0 && vehicle.lidars.at(0).mountGiven);
        QCOMPARE(vehicle.cameras.at(0).infoTopic, "/info");
        QCOMPARE(vehicle.speedModel, R"({"weights": [0.5, -1e-9]})");
    }

    void aSensorWithNothingButDefaultsIsKept() {
        QVERIFY(
            parseVehicle(formatVehicle(parseVehicle("wheels: {radius: 1, track: 1}\nsensors: {gnss: {}}", "v.yaml")),
                         "v.yaml")
                .gnss);
    }

    void letterCaseMarksAndDecimalCommasAreTaken() {
        const test::Scratch scratch;
        const Vehicle vehicle = readVehicle(scratch.write(
            "v.yaml", "\xef\xbb\xbfWheels:\r\n  Radius:\u00a00,3\r\n  TRACK: '1.2'\r\n  Drive: Skid_Steer\r\n"));
        QVERIFY(vehicle.wheels.radius == 0.3 && vehicle.wheels.track == 1.2 && vehicle.wheels.base == 1.2);
    }

    void aMistakeIsNamedWithItsLineAndRemedy() {
        const std::string wheels = "wheels: {radius: 0.3, track: 1.2}\n";
        QCOMPARE(errorIn(wheels + "sensors:\n  imus:\n    - {topic: /imu, rpy: [0, 0, 90]}"),
                 "v.yaml, line 4: sensors.imus[0].rpy is not a known key; did you mean 'rpy_deg'?");
        VERIFY_CONTAINS(errorIn("wheels: {raduis: 0.3, track: 1.2}"), "did you mean 'radius'?");
        VERIFY_CONTAINS(errorIn("wheels: {radius: 0,3, track: 1.2}"), "a decimal point");
        VERIFY_CONTAINS(errorIn("wheels: {radius: 300, track: 1.2}"), "lengths are in metres");
        VERIFY_CONTAINS(errorIn("wheels: {radius: .nan, track: 1.2}"), "not a number");
        VERIFY_CONTAINS(errorIn("wheels: {track: 1.2}"), "wheels.radius is missing");
        VERIFY_CONTAINS(errorIn(wheels + wheels), "is given twice");
        VERIFY_CONTAINS(errorIn(wheels + "sensors: {imus: [{heading: absolut}]}"), "did you mean 'absolute'?");
        VERIFY_CONTAINS(errorIn(wheels + "sensors: {gnss: {xyz: [1, 2]}}"), "not three numbers");
        VERIFY_CONTAINS(errorIn(wheels + "version: 2\nfuture: 1"), "update Cairn");
        VERIFY_CONTAINS(errorIn("wheels: {radius: 0.3"), "not valid YAML");
        VERIFY_CONTAINS(errorIn("wheels: &a {<<: *a}"), "v.yaml");
        VERIFY_CONTAINS(errorIn(std::string(5000, '[')), "not valid YAML");
    }

    void aVehicleThatCouldNotBeReadBackReplacesNoFile() {
        const test::Scratch scratch;
        VERIFY_CONTAINS(test::errorOf([&] { writeVehicle(scratch.write("v.yaml", "precious"), Vehicle()); }), "radius");
        QCOMPARE(readFile(scratch / "v.yaml"), "precious");
    }
};

CAIRN_TEST(VehicleFileTest)
#include "vehicle_file_test.moc"

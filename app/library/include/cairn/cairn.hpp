#pragma once

// Cairn's public interface. It needs C++17 and the standard library alone; docs/embedding.md describes its use.
//
// Metres, seconds and radians, unless a name says otherwise. The body frame has x ahead, y left and z up, and its
// origin is on the ground under the middle of the wheels. Later releases may add fields at the end of a struct.

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace cairn::v1 {

/// Such as "0.1.0".
std::string version();

/// All that Cairn throws. It reads as one line, which names the subject, the cause and the remedy.
class Error : public std::runtime_error {
public:
    explicit Error(const std::string& message);
    ~Error() override;
};

/// Nanoseconds on the sensors' clock.
using Time = std::int64_t;

struct Vector3 {
    double x = 0.0;
    double y = 0.0;
    double z = 0.0;
};

struct Quaternion {
    double x = 0.0;
    double y = 0.0;
    double z = 0.0;
    double w = 1.0;
};

// Measurements are given as the sensors report them: Cairn applies the vehicle file's mounts, time offsets,
// conventions and calibration. A variance of 0 means unknown.

/// In the IMU's own frame. Leave empty what it does not supply.
struct ImuSample {
    Time time = 0;
    std::size_t sensor = 0;  // its place among the vehicle file's `imus`
    std::optional<Quaternion> orientation = {};
    std::optional<Vector3> angularVelocity = {};
    std::optional<Vector3> acceleration = {};  // reads +g upwards at rest
    double tiltVariance = 0.0;
    double yawVariance = 0.0;
    double angularVelocityVariance = 0.0;
    double accelerationVariance = 0.0;
};

/// Each side's speed in m/s: the wheels' rate times the vehicle file's `radius`.
struct WheelSample {
    Time time = 0;
    double left = 0.0;
    double right = 0.0;
    std::optional<double> steering = {};  // of an Ackermann vehicle, positive to the left
};

/// The antenna's place in WGS 84.
struct GnssFix {
    Time time = 0;
    bool valid = false;  // false: the receiver reports that it has no fix
    double latitudeDegrees = 0.0;
    double longitudeDegrees = 0.0;
    std::optional<double> ellipsoidalHeight = {};
    std::array<double, 4> covariance = {};  // east, north; by rows
};

/// In the lidar's frame.
struct ScanPoint {
    float x = 0.0F;
    float y = 0.0F;
    float z = 0.0F;
    float timeOffset = 0.0F;  // seconds after the scan's time
    float intensity = 0.0F;
    float nir = 0.0F;
    std::uint8_t red = 0;
    std::uint8_t green = 0;
    std::uint8_t blue = 0;
    bool coloured = false;
};

struct Scan {
    Time time = 0;
    std::size_t sensor = 0;  // its place among the vehicle file's `lidars`
    std::vector<ScanPoint> points = {};
    bool hasIntensity = false;
    bool hasNir = false;
};

/// The angles turn about fixed x, then y, then z. On a site, yaw is anticlockwise from grid east.
struct Pose {
    double x = 0.0;
    double y = 0.0;
    double z = 0.0;
    double roll = 0.0;
    double pitch = 0.0;
    double yaw = 0.0;
};

/// In WGS 84, with the heading clockwise from true north.
struct GeoPose {
    double latitudeDegrees = 0.0;
    double longitudeDegrees = 0.0;
    double headingDegrees = 0.0;
};

enum class Status {
    Tracking,  // one hypothesis, recently confirmed by terrain or trusted GNSS
    Coasting,  // dead reckoning, with a growing covariance
    Lost,      // no single hypothesis: do not use the pose
};

enum class GnssVerdict { None, Used, Rejected };

enum class Severity { Info, Warning, Alert };

/// The words of track.csv and the monitor link, in lower case.
std::string nameOf(Status status);
std::string nameOf(GnssVerdict verdict);
std::string nameOf(Severity severity);

/// Dead reckoning in a frame of its own, which drifts but never jumps.
struct Odometry {
    Time time = 0;
    Pose pose = {};
    Vector3 velocity = {};  // these two are in the body frame
    Vector3 angularVelocity = {};
};

struct Estimate {
    Time time = 0;
    Pose pose = {};                         // in the site's CRS
    std::array<double, 9> covariance = {};  // x, y, yaw; by rows
    double heightVariance = 0.0;
    Status status = Status::Lost;
    std::string reason = {};        // for the status, in words for people
    double protectionRadius = 0.0;  // the horizontal error stays within this, short of an undetected fault
    GnssVerdict gnss = GnssVerdict::None;
    std::optional<GeoPose> geo = {};  // empty when lost, and where the site has no latitude and longitude
    Odometry odometry = {};           // at the same time
};

struct Event {
    Time time = 0;
    Severity severity = Severity::Info;
    std::string kind = {};  // as in a run
    std::string text = {};
};

/// In the site's CRS, with the heading clockwise from grid north. Only terrain or GNSS can confirm it.
struct Start {
    double x = 0.0;
    double y = 0.0;
    double headingDegrees = 0.0;
    double sigma = 3.0;
    double headingSigmaDegrees = 5.0;
};

struct GeoStart {
    GeoPose pose = {};
    double sigma = 3.0;
    double headingSigmaDegrees = 5.0;
};

/// Search the whole site, whatever GNSS says.
struct GlobalSearch {};

struct Options {
    std::filesystem::path site = {};     // a folder or a packed site; empty for dead reckoning alone
    std::filesystem::path vehicle = {};  // a vehicle.yaml
    /// With none the first trusted GNSS fix serves; failing that, the whole site is searched.
    std::variant<std::monostate, Start, GeoStart, GlobalSearch> start = {};
    std::optional<std::vector<std::string>> cues = {};  // unset: all that site and vehicle allow
    bool useGnss = true;
    int particles = 0;  // 0: as many as the spread needs
    std::uint64_t seed = 1;
    int threads = 0;  // 0: all; a limit holds for all of oneTBB in the process, and does not change the results
};

/// Each may be empty. They are called in order, on the caller's thread, once Cairn has finished with a measurement or
/// a command, so they may call the localiser. What they throw passes to the caller unchanged.
struct Callbacks {
    std::function<void(const Estimate&)> onEstimate = {};  // 10 Hz
    std::function<void(const Odometry&)> onOdometry = {};  // 100 Hz
    std::function<void(const Event&)> onEvent = {};
};

/// It reads no clock: the same calls in the same order give the same results. They trail the newest IMU or wheel stamp
/// by 0.2 s, so that samples may arrive out of order. Use it from one thread at a time.
class Localizer {
public:
    Localizer(const Options& options, Callbacks callbacks);
    Localizer(Localizer&& other) noexcept;
    Localizer& operator=(Localizer&& other) noexcept;
    ~Localizer();

    /// Values that are not finite, out of range or too late are left out. A sensor that the vehicle lacks is an Error.
    void add(const ImuSample& sample);
    void add(const WheelSample& sample);
    void add(const GnssFix& fix);
    void add(const Scan& scan);

    /// A command that is refused throws an Error and changes nothing.
    void setPose(const Start& pose);
    void setPose(const GeoStart& pose);
    void search();
    void setCue(const std::string& name, bool on);
    void setGnss(bool on);

    /// The site's CRS as WKT; empty without a site.
    std::string crs() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Localises a recorded drive as `cairn localize` does, and writes nothing. To stop early, throw from a callback.
void replay(const std::filesystem::path& log, const Options& options, const Callbacks& callbacks);

}  // namespace cairn::v1

// Cairn's own code has other types of these names.
#ifndef CAIRN_INTERNAL
namespace cairn {
using namespace v1;
}
#endif

#include "engine/link/autopilot/receiver_messages.hpp"

#include <fmt/format.h>

#include "engine/io/mavlink/mavlink_frames.hpp"
#include "engine/io/time_scales.hpp"
#include "engine/io/tracks/nmea.hpp"

namespace cairn {
namespace {

constexpr double kKnotsPerMetrePerSecond = 3600.0 / 1852.0;
constexpr float kNotANumber = std::numeric_limits<float>::quiet_NaN();

/// Autopilots show this number, and will not arm on fewer than six, so it carries the verdict.
int satellitesFor(Status status) {
    return status == Status::Tracking ? 12 : status == Status::Coasting ? 5 : 0;
}

std::string sentence(const std::string& body) {
    return fmt::format("${}*{:02X}\r\n", body, nmeaChecksum(body));
}

/// Rounded as a whole, so that the minutes never read 60.
std::string degreesAndMinutes(double angle, int digits, char positive, char negative) {
    constexpr long long kPerMinute = 100'000;
    const long long units = std::llround(std::abs(angle) * 60.0 * kPerMinute);
    return fmt::format("{:0{}}{:02}.{:05},{}", units / (60 * kPerMinute), digits, units / kPerMinute % 60,
                       units % kPerMinute, angle < 0.0 ? negative : positive);
}

double courseOf(const GeoPose& pose) {
    const bool moving = pose.velocity.head<2>().norm() > 0.1;
    const double course = moving ? headingFromYaw(std::atan2(pose.velocity.y(), pose.velocity.x())) : pose.heading;
    return std::fmod(std::round(10.0 * course), 3600.0) / 10.0;
}

std::string errorSentence(const GeoPose& pose, const std::string& clock) {
    const Ellipse ellipse = ellipse95(pose.covariance);
    const double toSigma = 1.0 / std::sqrt(kChiSquare95);
    return sentence(fmt::format("GPGST,{},{:.2f},{:.2f},{:.2f},{:.1f},{:.2f},{:.2f},{:.2f}", clock,
                                std::sqrt(pose.covariance.trace()), toSigma * ellipse.major, toSigma * ellipse.minor,
                                std::fmod(headingFromYaw(ellipse.yaw), 180.0), std::sqrt(pose.covariance(1, 1)),
                                std::sqrt(pose.covariance(0, 0)), pose.heightSigma));
}

/// MAVLink's fields are packed, little-endian, and the widest first.
template <typename... Fields>
Bytes packed(Fields... fields) {
    Bytes bytes((sizeof(Fields) + ...));
    std::size_t at = 0;
    ((std::memcpy(bytes.data() + at, &fields, sizeof fields), at += sizeof fields), ...);
    return bytes;
}

std::int32_t tenMillionths(double angle) {
    return static_cast<std::int32_t>(std::llround(angle * 1e7));
}

float single(double value) {
    return static_cast<float>(value);
}

/// Held within the field's range, and below the largest value, which means unknown.
template <typename Whole>
Whole hundredths(double value) {
    const auto least = static_cast<double>(std::numeric_limits<Whole>::min());
    return static_cast<Whole>(std::lround(std::clamp(100.0 * value, least, std::numeric_limits<Whole>::max() - 1.0)));
}

/// 0 means absent.
std::uint16_t yawField(const GeoPose& pose) {
    const auto centidegrees = hundredths<std::uint16_t>(pose.heading);
    return !pose.hasFix() ? 0 : centidegrees == 0 ? 36'000 : centidegrees;
}

}  // namespace

std::string nmeaSentences(const GeoPose& pose, const NmeaStyle& style) {
    using namespace std::chrono;
    const sys_time<nanoseconds> moment{nanoseconds(pose.utc)};
    const year_month_day day(floor<days>(moment));
    const hh_mm_ss time(floor<milliseconds>(moment - floor<days>(moment)));
    const std::string clock = fmt::format("{:02}{:02}{:02}.{:02}", time.hours().count(), time.minutes().count(),
                                          time.seconds().count(), time.subseconds().count() / 10);
    const std::string date = fmt::format("{:02}{:02}{:02}", static_cast<unsigned>(day.day()),
                                         static_cast<unsigned>(day.month()), static_cast<int>(day.year()) % 100);
    const int quality = pose.status == Status::Tracking ? 1 : pose.hasFix() ? style.coastingQuality : 0;
    if (quality == 0)
        return sentence("GPGGA," + clock + ",,,,,0,00,99.9,,M,,M,,") +
               sentence("GPRMC," + clock + ",V,,,,,,," + date + ",,,N") + sentence("GPGST," + clock + ",,,,,,,");

    const std::string place = degreesAndMinutes(pose.place.latitude, 2, 'N', 'S') + "," +
                              degreesAndMinutes(pose.place.longitude, 3, 'E', 'W');
    const std::string separation = pose.geoidSeparation ? fmt::format("{:.1f}", *pose.geoidSeparation) : "";
    // HDOP is 1, because some readers multiply GST's sigmas by it.
    return sentence(fmt::format("GPGGA,{},{},{},{:02},1.0,{:.2f},M,{},M,,", clock, place, quality,
                                satellitesFor(pose.status), pose.height, separation)) +
           sentence(fmt::format("GPRMC,{},A,{},{:.2f},{:.1f},{},,,{}", clock, place,
                                kKnotsPerMetrePerSecond * pose.velocity.head<2>().norm(), courseOf(pose), date,
                                quality == 1 ? 'A' : 'E')) +
           errorSentence(pose, clock) +
           (style.heading
                ? sentence(fmt::format("GPHDT,{:.2f},T", std::fmod(std::round(100.0 * pose.heading), 36'000.0) / 100.0))
                : "");
}

Bytes MavlinkEncoder::heartbeat(Status status) {
    constexpr std::uint8_t kOnboardController = 18;
    constexpr std::uint8_t kNoAutopilot = 8;
    constexpr std::uint8_t kActive = 4;
    constexpr std::uint8_t kCritical = 5;
    constexpr std::uint8_t kVersion = 3;
    return frame(0, 50,
                 packed(std::uint32_t{0}, kOnboardController, kNoAutopilot, std::uint8_t{0},
                        status == Status::Lost ? kCritical : kActive, kVersion));
}

Bytes MavlinkEncoder::gpsInput(const GeoPose& pose) {
    constexpr Time kLeapSeconds = 18 * kSecond;
    constexpr Time kWeek = 7 * 86'400 * kSecond;
    constexpr double kSpeedSigma = 0.2;
    constexpr std::uint16_t kIgnoreAll = 0xFF;
    const Time gpsTime = std::max<Time>(pose.utc + kLeapSeconds - kGpsEpoch, 0);
    const bool fix = pose.hasFix();
    const float dilution = fix ? 1.0F : 99.9F;
    return frame(
        232, 151,
        packed(static_cast<std::uint64_t>(pose.utc / 1000), static_cast<std::uint32_t>(gpsTime % kWeek / kMillisecond),
               tenMillionths(pose.place.latitude), tenMillionths(pose.place.longitude), single(pose.height), dilution,
               dilution, single(pose.velocity.y()), single(pose.velocity.x()), single(-pose.velocity.z()),
               single(kSpeedSigma + 0.05 * pose.velocity.norm()), single(pose.horizontalSigma()),
               single(pose.heightSigma), fix ? std::uint16_t{0} : kIgnoreAll,
               static_cast<std::uint16_t>(gpsTime / kWeek), gpsId_, static_cast<std::uint8_t>(fix ? 3 : 1),
               static_cast<std::uint8_t>(satellitesFor(pose.status)), yawField(pose)));
}

Bytes MavlinkEncoder::globalPositionSensor(const GeoPose& pose, Time age) {
    constexpr std::uint8_t kEveryone = 0;
    constexpr std::uint8_t kSensorId = 1;
    constexpr std::uint8_t kTerrain = 4;
    constexpr std::uint8_t kHealthy = 0;
    if (!pose.hasFix()) return {};
    return frame(296, 158,
                 packed(static_cast<std::uint64_t>(pose.utc / 1000),
                        static_cast<std::uint32_t>(std::clamp<Time>(age, 0, 60 * kSecond) / 1000),
                        tenMillionths(pose.place.latitude), tenMillionths(pose.place.longitude),
                        single(pose.height + pose.geoidSeparation.value_or(kNotANumber)), single(pose.height),
                        single(pose.horizontalSigma()), single(pose.heightSigma), kEveryone, kEveryone, kSensorId,
                        kTerrain, kHealthy));
}

/// PX4 reads the two dilutions of precision as accuracies in centimetres.
Bytes MavlinkEncoder::hilGps(const GeoPose& pose) {
    constexpr double kNoAccuracy = 600.0;
    const bool fix = pose.hasFix();
    return frame(
        113, 124,
        packed(static_cast<std::uint64_t>(pose.utc / 1000), tenMillionths(pose.place.latitude),
               tenMillionths(pose.place.longitude), hundredths<std::int32_t>(10.0 * pose.height),
               hundredths<std::uint16_t>(fix ? pose.horizontalSigma() : kNoAccuracy),
               hundredths<std::uint16_t>(fix ? pose.heightSigma : kNoAccuracy),
               hundredths<std::uint16_t>(pose.velocity.head<2>().norm()), hundredths<std::int16_t>(pose.velocity.y()),
               hundredths<std::int16_t>(pose.velocity.x()), hundredths<std::int16_t>(-pose.velocity.z()),
               hundredths<std::uint16_t>(courseOf(pose)), static_cast<std::uint8_t>(fix ? 3 : 1),
               static_cast<std::uint8_t>(satellitesFor(pose.status)), gpsId_, yawField(pose)));
}

Bytes MavlinkEncoder::frame(std::uint32_t id, std::uint8_t crcExtra, Bytes payload) {
    constexpr std::uint8_t kMagic = 0xFD;
    constexpr int kSigned = 1;
    constexpr std::uint8_t kGpsComponent = 220;
    while (payload.size() > 1 && payload.back() == 0) payload.pop_back();
    Bytes bytes = packed(kMagic, static_cast<std::uint8_t>(payload.size()),
                         static_cast<std::uint16_t>(signer_ ? kSigned : 0), sequence_++, system_, kGpsComponent,
                         static_cast<std::uint16_t>(id), static_cast<std::uint8_t>(id >> 16U));
    for (const std::uint8_t byte : payload) bytes.push_back(byte);
    for (const std::uint8_t byte : packed(mavlinkChecksum(ByteView(bytes).subspan(1), crcExtra))) bytes.push_back(byte);
    if (signer_) signer_->sign(bytes, systemTime());
    return bytes;
}

}  // namespace cairn

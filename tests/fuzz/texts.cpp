#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "engine/eval/export.hpp"
#include "engine/io/log.hpp"
#include "engine/io/tracks/nmea.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/link/autopilot/receiver_messages.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace cairn::fuzz {
namespace {

const Crs& utm() {
    static const Crs* const kCrs = new Crs(Crs::fromUserInput("EPSG:32632"));  // never freed: PROJ may be gone by then
    return *kCrs;
}

void readAnyTrack(std::string_view input) {
    const Track track = readTrack(scratchFile(input), utm());
    require(std::ranges::is_sorted(track.points, {}, &TrackPoint::time), "a track is out of order");
    for (const TrackPoint& point : track.points)
        require(point.position.allFinite() && (!point.orientation || point.orientation->coeffs().allFinite()),
                "a pose is not finite");
    track.at(track.points.front().time / 2 + track.points.back().time / 2, std::numeric_limits<Time>::max());
}

std::string exported(TrackFormat format) {
    Track track{.crs = utm()};
    for (int i = 0; i < 3; ++i)
        track.points.push_back({(1'750'000'000 + i) * kSecond, Vec3(500'000.0 + i, 5'200'000.5, 400.0),
                                Eigen::Quaterniond(0.6, 0.0, 0.0, 0.8), Mat2::Identity(), "tracking"});
    exportTrack(track, scratchPath("seed"), format);
    return readFile(scratchPath("seed"));
}

std::string utf16(std::string_view ascii) {
    std::string wide = "\xff\xfe";
    for (const char character : ascii) wide += {character, '\0'};
    return wide;
}

Seeds tableSeeds() {
    return {exported(TrackFormat::Csv), exported(TrackFormat::Tum),
            "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 0 0 1 0 0 0 0 1 2\n",
            "sep=;\r\nFahrt \xfc\r\n\"Time\";x (ft);y;yaw\r\n2025-06-15 15:06:40,5+02:00;1.234,5;2;90\r\n",
            utf16("gps_week\ttow\tx_m\ty_m\tyaw\n2300\t1.5\t0\t0\t90\n2300\t2.5\t0\t1\t90\n")};
}

/// Mends the checksum of each sentence that has the place for one.
void readNmea(std::string_view input) {
    std::string text(input);
    for (std::size_t star = text.find('*'); star < text.size() && star + 2 < text.size();
         star = text.find('*', star + 1))
        if (const std::size_t dollar = text.rfind('$', star); dollar != std::string::npos)
            text.replace(star + 1, 2, fmt::format("{:02X}", nmeaChecksum(text.substr(dollar + 1, star - dollar - 1))));
    readAnyTrack(text);
}

Seeds nmeaSeeds() {
    const std::string undated = "$GPGGA,235959.5,4700.0,N,00900.0,E,1,08,1.0,400.0,M,47.0,M,,*00\r\n";
    const std::string dated = "$GPZDA,000001,15,06,2025,,*00\r\n$GNRMC,000002,A,4700.0,N,00900.0,E,0,0,150625,,*00\n";
    return {undated + nmeaSentences(GeoPose{}) + dated + undated, dated};
}

Seeds rtklibSeeds() {
    return {"%  GPST  latitude(deg) longitude(deg)\n2025/06/15 15:06:58.000 47.5 9.5 100 1 14 0.03 0.04 0.09 0.01\n",
            "%  UTC  latitude(d'\") longitude(d'\")\n2371 54418.000 47 30 00.0 9 00 00.0 100 2\n",
            "%  JST  x-ecef(m)\n2371 54418.000,4300000,680000,4650000,5,9,1,1,1\n"};
}

Seeds gpxSeeds() {
    return {exported(TrackFormat::Gpx), "<a:gpx ><a:rte><a:rtept lat='47' lon='9'/></a:rte></a:gpx>"};
}

/// The vehicle's sensors, then the table.
void readCsvLog(std::string_view input) {
    const std::vector<std::string_view> parts = partsOf(input);
    if (parts.size() < 2) return;
    const std::filesystem::path path = scratchFile(parts[1]);
    allowRefusal([&] { inspectLog(path); });
    const Vehicle vehicle = parseVehicle(
        fmt::format("wheels: {{radius: 1, track: 2, base: 3, drive: ackermann}}\nsensors: {}", parts[0]), "vehicle");
    for (const auto source = openLog(path, vehicle); source->next();) source->fractionRead();
}

Seeds csvLogSeeds() {
    return {joined({"{imus: [{columns: {qz: 7, qw: -8}}], gnss: {}}",
                    "time_ms,left,right,gyro_z_deg_s,lat,lon,a,b,eph\n10,1,2,3,47,9,0,1,2\n20,1,2,NA,,,0,0,\n"}),
            joined({"{wheels: {units: {time: us, speed: km/h}}, imus: {columns: {yaw: [3, 3]}}}",
                    "# drive\nt;speed;steering_angle;ax;gz\n[s];[mph];[deg];[g];[dps]\n1,5;2;3;4;5\n2,5;2;3;4;5\n"})};
}

void readVehicleFile(std::string_view input) {
    const Vehicle vehicle = readVehicle(scratchFile(input));
    allowRefusal([&] { parseVehicle(formatVehicle(vehicle), "its copy"); });
}

Seeds vehicleSeeds() {
    Vehicle vehicle = sampleVehicle();
    vehicle.speedModel = R"({"version": 1})";
    vehicle.imus[0].gyroBias = vehicle.imus[0].T_body_sensor.translation() = Vec3(0.1, 0.2, 0.3);
    vehicle.imus[0].columns = {{"gyro_z", "-a, b"}};
    return {formatVehicle(vehicle),
            "wheels: {radius: '0,3', track: 1}\nsensors:\n  imus: [&a {topic: i, heading: magnetic}, {<<: *a}]\n"};
}

const bool kRegistered = registerTargets({{"csv-tum", {readAnyTrack, tableSeeds}},
                                          {"csv-log", {readCsvLog, csvLogSeeds}},
                                          {"nmea", {readNmea, nmeaSeeds}},
                                          {"rtklib", {readAnyTrack, rtklibSeeds}},
                                          {"gpx", {readAnyTrack, gpxSeeds}},
                                          {"vehicle", {readVehicleFile, vehicleSeeds}}});

}  // namespace
}  // namespace cairn::fuzz

#include "engine/io/tracks/track_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "engine/base/error.hpp"
#include "engine/io/containers/messages.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/io/text.hpp"
#include "engine/io/tracks/nmea.hpp"
#include "engine/io/tracks/track_formats.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr double kFarthest = 1e9;

bool holdsNmea(std::string_view head) {
    for (std::size_t at = head.find('$'); at != std::string_view::npos; at = head.find('$', at + 1))
        if (nmeaFields(head.substr(at, head.find('$', at + 1) - at))) return true;
    return false;
}

Track readAnyFormat(const fs::path& path, bool preferGeographic, const std::string& topic, const Progress& progress) {
    if (isRecording(path)) return readRecordedTrack(path, topic, progress);
    std::string head = readHead(path, 8192);
    std::erase(head, '\0');  // enough of UTF-16 to recognise a format
    if (holdsNmea(head)) return readNmeaTrack(path, progress);
    if (holdsRtklibSolution(head)) return readRtklibTrack(path, progress);
    if (head.find("<gpx") != std::string::npos || head.find(":gpx ") != std::string::npos) return readGpxTrack(path);
    if (head.find("<kml") != std::string::npos || head.find("\"coordinates\"") != std::string::npos)
        throw Error(path.string(), "is KML or GeoJSON",
                    "give the track as CSV, TUM, KITTI, NMEA, GPX or RTKLIB's .pos");
    return readTableTrack(path, preferGeographic, progress);
}

/// The tracks in a run folder are in the CRS that its summary states.
std::optional<Crs> crsOfRun(const fs::path& trackFile) {
    const fs::path summaryFile = trackFile.parent_path() / "summary.json";
    if ((trackFile.filename() != "track.csv" && trackFile.filename() != "smoothed.csv") || !fs::exists(summaryFile))
        return std::nullopt;
    const nlohmann::json summary = nlohmann::json::parse(readText(summaryFile), nullptr, false);
    const std::string wkt = summary.contains("crs") && summary["crs"].is_string() ? summary["crs"] : "";
    return wkt.ends_with(']') ? std::optional(Crs::fromUserInput(wkt)) : std::nullopt;
}

void turn(TrackPoint& point, double angle) {
    if (point.orientation) point.orientation = Eigen::AngleAxisd(angle, Vec3::UnitZ()) * *point.orientation;
    const Mat2 rotation = Eigen::Rotation2Dd(angle).toRotationMatrix();
    if (point.covariance) point.covariance = rotation * *point.covariance * rotation.transpose();
}

void toGeographic(Track& track) {
    for (TrackPoint& point : track.points) {
        const Vec2 place = point.position.head<2>();
        turn(point, -track.crs->gridYawOfTrueEast(place));
        const LatLon found = track.crs->toLatLon(place).value_or(LatLon{std::nan(""), std::nan("")});
        point.position.head<2>() = Vec2(found.longitude, found.latitude);
    }
}

void project(Track& track, const std::optional<Crs>& crs, const fs::path& path) {
    if (crs && !crs->onEarth())
        throw Error(path.string(), "holds latitudes and longitudes, but the map is not on Earth",
                    "give a track in the map's own coordinates");
    // Angles and covariances go with x and y where a table has those too, as Cairn's own export does.
    const bool turnedAlready = crs && track.geographic && track.format == "CSV" && repeatsPlacesIn(*crs, path);
    track.crs = crs;
    for (TrackPoint& point : track.points) {
        const LatLon place{point.position.y(), point.position.x()};
        const bool valid = std::abs(place.latitude) <= 90.0 && std::abs(place.longitude) <= 360.0;
        if (valid && !track.crs) track.crs = Crs::utmAt(place);
        const std::optional<Vec2> projected = valid ? track.crs->fromLatLon(place) : std::nullopt;
        if (!projected)
            throw Error(
                path.string(),
                fmt::format("latitude {}, longitude {} cannot be put on the map", place.latitude, place.longitude),
                "give decimal degrees, of a place within the map's CRS");
        point.position.head<2>() = *projected;
        if (turnedAlready) continue;
        if (point.orientation ||
            (point.covariance && !point.covariance->isApprox(point.covariance->trace() / 2.0 * Mat2::Identity())))
            turn(point, track.crs->gridYawOfTrueEast(*projected));
    }
}

/// Where times have lost their decimals, the rows of each second are spread over it. False if they have not.
bool spreadWithinSeconds(std::vector<TrackPoint>& points) {
    std::vector<std::size_t> starts;
    std::size_t moves = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (points[i].time % kSecond != 0) return false;
        if (i == 0 || points[i].time != points[i - 1].time)
            starts.push_back(i);
        else if (points[i].position.head<2>() != points[i - 1].position.head<2>())
            ++moves;
    }
    if (starts.size() < 3 || 2 * moves < starts.size()) return false;
    const std::size_t last = starts.size() - 1;
    starts.push_back(points.size());
    const auto rowsOf = [&](std::size_t second) { return static_cast<Time>(starts[second + 1] - starts[second]); };
    for (std::size_t second = 0; second <= last; ++second) {
        // The first and the last second are seldom whole, and keep their neighbour's pace.
        const Time pace = std::max(rowsOf(second), rowsOf(std::clamp<std::size_t>(second, 1, last - 1)));
        Time slot = second == 0 ? pace - rowsOf(0) : 0;
        for (std::size_t i = starts[second]; i < starts[second + 1]; ++i) points[i].time += kSecond * slot++ / pace;
    }
    return true;
}

/// Leaves points that are finite and in order of time, and drops fields that only hold a placeholder.
void tidy(Track& track) {
    std::vector<TrackPoint>& points = track.points;
    std::erase_if(points, [&](const TrackPoint& point) {
        return !(point.position.head<2>().norm() < kFarthest) ||
               (track.geographic && point.position.head<2>().isZero());
    });
    std::ranges::stable_sort(points, {}, &TrackPoint::time);
    const auto repeats = std::ranges::unique(points, {}, &TrackPoint::time);
    points.erase(repeats.begin(), repeats.end());

    const auto hasHeight = [](const TrackPoint& point) { return std::abs(point.position.z()) < kFarthest; };
    const auto firstHeight = std::ranges::find_if(points, hasHeight);
    double height = firstHeight == points.end() ? 0.0 : firstHeight->position.z();
    const bool turns = std::ranges::any_of(
        points, [](const TrackPoint& point) { return point.orientation && !point.orientation->vec().isZero(); });
    for (TrackPoint& point : points) {
        height = point.position.z() = hasHeight(point) ? point.position.z() : height;
        if (point.orientation && !(turns && std::abs(point.orientation->norm() - 1.0) < 0.5)) point.orientation.reset();
        if (point.orientation) point.orientation->normalize();
        if (point.covariance && !(point.covariance->allFinite() && (*point.covariance)(0, 0) > 0.0 &&
                                  point.covariance->determinant() > 0.0))
            point.covariance.reset();
    }
}

}  // namespace

std::optional<TrackPoint> Track::at(Time time, Time maxGap) const {
    const auto after = std::ranges::lower_bound(points, time, {}, &TrackPoint::time);
    if (after != points.end() && after->time == time) return *after;
    if (after == points.begin() || after == points.end() || after->time - (after - 1)->time > maxGap)
        return std::nullopt;

    TrackPoint point = *(after - 1);
    const double share = toSeconds(time - point.time) / toSeconds(after->time - point.time);
    point.time = time;
    point.position += share * (after->position - point.position);
    if (point.orientation && after->orientation)
        point.orientation = point.orientation->slerp(share, *after->orientation);
    if (point.covariance && after->covariance) *point.covariance += share * (*after->covariance - *point.covariance);
    return point;
}

double Track::length() const {
    double sum = 0.0;
    for (std::size_t i = 1; i < points.size(); ++i)
        sum += (points[i].position - points[i - 1].position).head<2>().norm();
    return sum;
}

Track readTrack(const fs::path& path, const std::optional<Crs>& crs, const std::string& topic,
                const Progress& progress) {
    const bool isRun = fs::is_directory(path) && fs::exists(path / "track.csv");
    if (fs::is_directory(path) && !isRun && !isRecording(path))
        throw Error(path.string(), "is a folder with no track.csv and no recording", "name a run, or a track file");
    const fs::path file = isRun ? path / "track.csv" : path;

    Track track = readAnyFormat(file, crs && crs->onEarth(), topic, progress);
    if (spreadWithinSeconds(track.points))
        progress.note(file.string() +
                      ": its times are rounded to whole seconds, so the rows of each are spread over it, and may be "
                      "half a second late; use the original file if you have it");
    tidy(track);
    if (track.points.empty())
        throw Error(file.string(), "holds no valid position",
                    "check that it is the right file, and that the receiver had a fix");
    if (!track.geographic) track.crs = crsOfRun(file);

    const bool inOtherCrs = crs && track.crs && crs->onEarth() && track.crs->onEarth() && !crs->sameAs(*track.crs);
    if (inOtherCrs) toGeographic(track);
    if (inOtherCrs || track.geographic) project(track, crs, file);
    return track;
}

}  // namespace cairn

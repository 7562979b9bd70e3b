#include <fmt/format.h>

#include "engine/io/tables/columns.hpp"
#include "engine/io/time_scales.hpp"
#include "engine/io/tracks/track_formats.hpp"

namespace cairn {
namespace {

using Column = std::optional<std::size_t>;

struct ScaledColumn {
    Column index;
    double factor = 1.0;

    double in(const TableReader& table) const { return index ? factor * table.number(*index) : 0.0; }
};

struct TrackColumns {
    Column time;
    Column gpsWeek;
    std::array<ScaledColumn, 3> position;
    std::array<ScaledColumn, 3> rpy;
    std::array<ScaledColumn, 4> quaternion;
    std::array<ScaledColumn, 3> covariance;
    Column status;
};

ScaledColumn scaledColumn(const TableReader& table, const std::string& field, Quantity quantity) {
    const Column index = table.find(usualHeadings(field));
    if (!index || table.unit(*index).empty()) return {index};
    const std::optional<double> factor = unitFactor(quantity, table.unit(*index));
    if (!factor)
        throw Error(table.where(), fmt::format("'{}' is not a known unit for {}", printable(table.unit(*index)), field),
                    "use m, cm, mm, km or ft, and rad or deg");
    return {index, *factor};
}

TrackColumns namedColumns(const TableReader& table, Track& track, bool preferGeographic) {
    const auto plain = [&](const char* field) { return ScaledColumn{table.find(usualHeadings(field))}; };
    const auto length = [&](const char* field) { return scaledColumn(table, field, Quantity::Length); };
    const auto angle = [&](const char* field) { return scaledColumn(table, field, Quantity::Angle); };

    TrackColumns columns{table.find(usualHeadings("time")),
                         {},
                         {},
                         {angle("roll"), angle("pitch"), angle("yaw")},
                         {plain("qx"), plain("qy"), plain("qz"), plain("qw")},
                         {plain("var_x"), plain("cov_xy"), plain("var_y")},
                         table.find({"status"})};
    if (!columns.time && table.find({"gps_week"})) {
        columns.gpsWeek = table.find({"gps_week"});
        columns.time = table.require({"gps_tow", "tow"});
    }
    const bool hasPlane = plain("x").index && plain("y").index;
    track.geographic = plain("latitude").index && plain("longitude").index && (preferGeographic || !hasPlane);
    const ScaledColumn height =
        plain("altitude").index && (track.geographic || !plain("z").index) ? length("altitude") : length("z");
    if (track.geographic)
        columns.position = {plain("longitude"), plain("latitude"), height};
    else
        columns.position = {length("x"), length("y"), height};
    track.format = "CSV";
    return columns;
}

/// Time, x and y, and perhaps z and a quaternion, as in TUM.
TrackColumns numberedColumns(const TableReader& table, Track& track) {
    TrackColumns columns{};
    columns.time = 0;
    for (std::size_t i = 0; i < 3 && i + 1 < table.width(); ++i) columns.position[i].index = i + 1;
    for (std::size_t i = 0; i < 4 && table.width() == 8; ++i) columns.quaternion[i].index = i + 4;
    track.format = table.width() == 8 ? "TUM" : "CSV";
    return columns;
}

Time timeIn(const TableReader& table, const TrackColumns& columns) {
    if (!columns.gpsWeek) return table.time(*columns.time);
    const double week = table.number(*columns.gpsWeek);
    const double second = table.number(*columns.time);
    if (!(week >= 0.0 && week < 6000.0 && std::abs(second) < 1e6))
        throw Error(table.where(), "has no GPS week and second", "mend or remove that row");
    return utcFromGpsTime(kGpsEpoch + fromSeconds(week * 604'800.0) + fromSeconds(second));
}

Vec3 vectorIn(const TableReader& table, const std::array<ScaledColumn, 3>& columns) {
    return {columns[0].in(table), columns[1].in(table), columns[2].in(table)};
}

/// A yaw beyond a full turn may be in degrees, or in radians and unwrapped; only one of the two points along the track.
bool seemToBeDegrees(const std::vector<Vec3>& angles, const Track& track) {
    if (std::ranges::none_of(angles, [](const Vec3& rpy) { return std::abs(rpy.z()) > 2.0 * kPi + 0.01; }))
        return false;
    const auto agreement = [&](double factor) {
        double sum = 0.0;
        for (std::size_t i = 1; i < angles.size(); ++i) {
            const Vec2 ahead(std::cos(factor * angles[i].z()), std::sin(factor * angles[i].z()));
            if (ahead.allFinite())
                sum += ahead.dot((track.points[i].position - track.points[i - 1].position).head<2>());
        }
        return sum;
    };
    return agreement(radians(1.0)) > std::max(agreement(1.0), 0.5 * track.length());
}

/// Radians for each unit of `angles`' yaws, if those follow the track as a compass does, and not as a yaw does.
std::optional<double> compassUnitOf(const std::vector<Vec3>& angles, const Track& track) {
    constexpr double kMetresPerDegree = 111'200.0;
    std::vector<std::pair<double, double>> coursesAndYaws;
    for (std::size_t from = 0, to = 1; to < angles.size(); ++to) {
        Vec2 chord = (track.points[to].position - track.points[from].position).head<2>();
        if (track.geographic)
            chord = kMetresPerDegree * Vec2(chord.x() * std::cos(radians(track.points[to].position.y())), chord.y());
        if (chord.norm() < 2.0) continue;
        if (std::isfinite(angles[to].z()))
            coursesAndYaws.emplace_back(std::atan2(chord.y(), chord.x()), angles[to].z());
        from = to;
    }
    for (const double unit : {1.0, radians(1.0)}) {
        double asCompass = 0.0;
        double asYaw = 0.0;  // a vehicle may reverse
        for (const auto& [course, yaw] : coursesAndYaws) {
            asCompass += std::cos(kPi / 2.0 - unit * yaw - course);
            asYaw += std::abs(std::cos(unit * yaw - course));
        }
        const auto count = static_cast<double>(coursesAndYaws.size());
        if (count >= 5.0 && asCompass > 0.8 * count && asCompass > asYaw + 0.05 * count) return unit;
    }
    return std::nullopt;
}

/// Only the direction of travel tells which convention a table's angles follow.
void settleAngles(Track& track, const std::vector<Vec3>& angles, bool lackUnit, const std::string& name,
                  const Progress& progress) {
    if (const std::optional<double> unit = compassUnitOf(angles, track)) {
        progress.note(name + ": its yaw follows the track clockwise from north, so it is read as a compass heading");
        for (std::size_t i = 0; i < angles.size(); ++i) {
            const Vec3 rpy = *unit * angles[i];  // such a pitch is positive with the nose up
            track.points[i].orientation = Eigen::Quaterniond(rotationFromRpy({rpy.x(), -rpy.y(), kPi / 2.0 - rpy.z()}));
        }
    } else if (lackUnit && seemToBeDegrees(angles, track)) {
        progress.note(name + ": its yaw follows the track in degrees, not radians, so its angles are read as degrees");
        for (std::size_t i = 0; i < angles.size(); ++i)
            track.points[i].orientation = Eigen::Quaterniond(rotationFromRpy(angles[i] * radians(1.0)));
    }
}

TrackPoint pointIn(const TableReader& table, const TrackColumns& columns) {
    TrackPoint point{.position = vectorIn(table, columns.position)};
    if (columns.quaternion[3].index) {
        const auto& [x, y, z, w] = columns.quaternion;
        point.orientation = Eigen::Quaterniond(w.in(table), x.in(table), y.in(table), z.in(table));
    } else if (columns.rpy[2].index) {
        point.orientation = Eigen::Quaterniond(rotationFromRpy(vectorIn(table, columns.rpy)));
    }
    if (const Vec3 spread = vectorIn(table, columns.covariance); spread.x() > 0.0)
        point.covariance = (Mat2() << spread.x(), spread.y(), spread.y(), spread.z()).finished();
    if (columns.status) point.status = lowerCase(table.text(*columns.status));
    return point;
}

/// Each row is a 3 x 4 pose of a camera (x right, y down, z ahead); the times, if any, are in times.txt beside it.
Track readKitti(TableReader& table, const std::filesystem::path& path) {
    const Mat3 R_body_camera = (Mat3() << 0, 0, 1, -1, 0, 0, 0, -1, 0).finished();
    Track track{.format = "KITTI", .timed = false};
    while (table.next()) {
        Eigen::Matrix<double, 3, 4> pose;
        for (int i = 0; i < 12; ++i) pose(i / 4, i % 4) = table.number(static_cast<std::size_t>(i));
        track.points.push_back({.time = static_cast<Time>(track.points.size()) * kSecond,
                                .position = pose.col(3),
                                .orientation = Eigen::Quaterniond(Mat3(pose.leftCols<3>()))});
    }

    // Lidar odometry is often written in this layout too, with z up; the axis along which it travels tells them apart.
    Vec3 travel = Vec3::Zero();
    for (std::size_t i = 1; i < track.points.size(); ++i)
        travel += (track.points[i].orientation->conjugate() * (track.points[i].position - track.points[i - 1].position))
                      .cwiseAbs();
    if (travel.z() > travel.head<2>().maxCoeff())
        for (TrackPoint& point : track.points) {
            point.position = R_body_camera * point.position;
            point.orientation =
                Eigen::Quaterniond(Mat3(R_body_camera * *point.orientation * R_body_camera.transpose()));
        }

    const std::filesystem::path timesFile = path.parent_path() / "times.txt";
    if (!std::filesystem::is_regular_file(timesFile)) return track;
    std::vector<Time> times;
    for (TableReader rows(timesFile); rows.next();) times.push_back(rows.time(0));
    track.timed = times.size() == track.points.size();
    for (std::size_t i = 0; track.timed && i < times.size(); ++i) track.points[i].time = times[i];
    return track;
}

}  // namespace

bool repeatsPlacesIn(const Crs& crs, const std::filesystem::path& path) {
    TableReader table(path);
    const auto column = [&](const char* field) { return ScaledColumn{table.find(usualHeadings(field))}; };
    const std::array columns{column("x"), column("y"), column("latitude"), column("longitude")};
    while (columns[0].index && columns[1].index && table.next()) {
        const Vec2 stated(columns[0].in(table), columns[1].in(table));
        const LatLon place{columns[2].in(table), columns[3].in(table)};
        if (const std::optional<Vec2> projected = crs.fromLatLon(place); projected && place.latitude != 0.0)
            return (*projected - stated).norm() < 1.0;
    }
    return false;
}

Track readTableTrack(const std::filesystem::path& path, bool preferGeographic, const Progress& progress) {
    TableReader table(path);
    Track track;
    const std::size_t width = table.width();
    TrackColumns columns = namedColumns(table, track, preferGeographic);
    if (!columns.position[0].index || !columns.position[1].index) {
        if (!table.header().empty())
            throw Error(path.string(), "has no columns x and y, or latitude and longitude",
                        "rename two of these: " + listed(table.header()));
        if (width == 12) return readKitti(table, path);
        if (width != 3 && width != 4 && width != 8)
            throw Error(path.string(),
                        fmt::format("has {} columns and no header, so is neither TUM (8) nor KITTI (12)", width),
                        "add a header row such as time,x,y,z");
        columns = numberedColumns(table, track);
    }
    track.timed = columns.time.has_value();
    // A heading is used only if it proves to be a compass's.
    std::array<ScaledColumn, 3> rpy = columns.rpy;
    if (const Column heading = table.find({"heading", "azimuth", "bearing"}); heading && !rpy[2].index)
        rpy[2] = {heading, unitFactor(Quantity::Angle, table.unit(*heading)).value_or(1.0)};
    const bool hasAngles = !columns.quaternion[3].index && rpy[2].index;
    const FixColumn quality(table);
    std::vector<Vec3> angles;
    std::size_t rows = 0;
    for (; table.next(); ++rows) {
        if (track.geographic && !quality.hasFix(table)) continue;
        TrackPoint point = pointIn(table, columns);
        if (!point.position.head<2>().allFinite()) continue;
        if (hasAngles && (columns.rpy[2].index || parseNumber(table.text(*rpy[2].index))))
            angles.push_back(vectorIn(table, rpy));
        else if (hasAngles)
            angles.emplace_back(Vec3::Constant(std::nan("")));
        point.time = track.timed ? timeIn(table, columns) : static_cast<Time>(track.points.size()) * kSecond;
        track.points.push_back(std::move(point));
    }
    if (!track.points.empty() && rows > track.points.size())
        progress.note(fmt::format("{}: {} of its {} rows have no position or no fix, and are left out", path.string(),
                                  rows - track.points.size(), rows));
    const bool anglesLackUnit = columns.rpy[2].index && table.unit(*columns.rpy[2].index).empty();
    settleAngles(track, angles, anglesLackUnit, path.string(), progress);
    return track;
}

}  // namespace cairn

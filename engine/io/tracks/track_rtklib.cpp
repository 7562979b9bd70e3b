#include <fmt/format.h>

#include <map>

#include "engine/base/statistics.hpp"
#include "engine/io/text.hpp"
#include "engine/io/time_scales.hpp"
#include "engine/io/tracks/track_formats.hpp"

// The solution file of appendix B.1 of the RTKLIB manual (T. Takasu).
namespace cairn {
namespace {

using Words = std::vector<std::string>;

enum class Scale { Gps, Utc, Japan };
enum class Place { Degrees, Sexagesimal, EarthCentred, Baseline };

struct Layout {
    Scale scale = Scale::Gps;
    Place place = Place::Degrees;
};

Words wordsIn(std::string_view line) {
    constexpr std::size_t kMostWords = 32;
    constexpr std::string_view kSeparators = " \t,;\r";
    Words words;
    for (std::size_t at = 0;
         words.size() < kMostWords && (at = line.find_first_not_of(kSeparators, at)) != std::string_view::npos;
         at += words.back().size())
        words.emplace_back(line.substr(at, line.find_first_of(kSeparators, at) - at));
    return words;
}

std::optional<Layout> layoutIn(std::string_view line) {
    static const std::map<std::string, Scale> kScales{{"gpst", Scale::Gps}, {"utc", Scale::Utc}, {"jst", Scale::Japan}};
    static const std::map<std::string, Place> kPlaces{{"latitude(deg)", Place::Degrees},
                                                      {"latitude(d'\")", Place::Sexagesimal},
                                                      {"x-ecef(m)", Place::EarthCentred},
                                                      {"e-baseline(m)", Place::Baseline}};
    if (!line.starts_with('%')) return std::nullopt;
    const Words words = wordsIn(lowerCase(line.substr(1)));
    if (words.size() < 2 || !kScales.contains(words[0]) || !kPlaces.contains(words[1])) return std::nullopt;
    return Layout{kScales.at(words[0]), kPlaces.at(words[1])};
}

/// From a date and a time, or a GPS week and a second.
std::optional<Time> timeFrom(std::string first, const std::string& second, Scale scale) {
    std::optional<Time> time;
    if (const std::optional<double> week = parseNumber(first)) {
        const double seconds = parseNumber(second).value_or(-1.0);
        if (*week >= 0.0 && *week < 6000.0 && seconds >= 0.0 && seconds < 1e6)
            time = kGpsEpoch + fromSeconds(*week * 604'800.0) + fromSeconds(seconds);
    } else {
        std::ranges::replace(first, '/', '-');
        time = parseIsoTime(first + "T" + second);
    }
    if (!time || scale == Scale::Utc) return time;
    return scale == Scale::Gps ? utcFromGpsTime(*time) : *time - kSecond * 9 * 3600;
}

/// Longitude, latitude and height on WGS 84.
Vec3 geodeticOf(const Vec3& centred) {
    constexpr double kEquator = 6'378'137.0;
    constexpr double kEccentricitySquared = 6.69437999014e-3;
    const double fromAxis = centred.head<2>().norm();
    double latitude = 0.0;
    double across = kEquator;
    double raised = centred.z();
    for (int round = 0; round < 8; ++round) {
        latitude = std::atan2(raised, fromAxis);
        across = kEquator / std::sqrt(1.0 - kEccentricitySquared * square(std::sin(latitude)));
        raised = centred.z() + kEccentricitySquared * across * std::sin(latitude);
    }
    return {degrees(std::atan2(centred.y(), centred.x())), degrees(latitude), std::hypot(fromAxis, raised) - across};
}

/// `values` are those after the time. Nothing for a row that is no measurement.
std::optional<TrackPoint> pointFrom(std::vector<double> values, Place place) {
    constexpr double kDeadReckoning = 7.0;
    if (place == Place::Sexagesimal) {
        for (const std::size_t first : {0U, 3U})
            values[first] = std::copysign(
                std::abs(values[first]) + values[first + 1] / 60.0 + values[first + 2] / 3600.0, values[first]);
        values[1] = values[3];
        values.erase(values.begin() + 2, values.begin() + 6);
    }
    values.resize(9);  // the place, the quality, the satellites, three sigmas and the root of a covariance
    if (values[3] == 0.0 || values[3] == kDeadReckoning) return std::nullopt;
    TrackPoint point{.position = {values[0], values[1], values[2]}};
    if (place == Place::EarthCentred) {
        point.position = geodeticOf(point.position);
        point.covariance = Vec3(values[5], values[6], values[7]).squaredNorm() / 3.0 * Mat2::Identity();
        return point;
    }
    if (place != Place::Baseline) {
        std::swap(point.position.x(), point.position.y());
        std::swap(values[5], values[6]);
    }
    const double shared = values[8] * std::abs(values[8]);
    point.covariance = (Mat2() << square(values[5]), shared, shared, square(values[6])).finished();
    return point;
}

}  // namespace

bool holdsRtklibSolution(std::string_view head) {
    for (std::size_t at = head.find('%'); at != std::string_view::npos; at = head.find('%', at + 1))
        if (layoutIn(head.substr(at, 100))) return true;
    return false;
}

Track readRtklibTrack(const std::filesystem::path& path, const Progress& progress) {
    Track track{.format = "RTKLIB"};
    std::optional<Layout> layout;
    std::size_t unmeasured = 0;
    std::optional<std::size_t> unreadable;
    for (LineReader lines(path); const std::optional<std::string_view> raw = lines.next();) {
        const std::string_view line = trimmed(*raw);
        if (const std::optional<Layout> stated = layoutIn(line)) layout = stated;
        const Words words = wordsIn(line);
        if (!layout || words.empty() || line.starts_with('%')) continue;
        if (unreadable)  // the last line may have been cut off, but no other
            throw Error(fmt::format("{}, line {}", path.string(), *unreadable), "has no time, place and quality",
                        "mend or remove that row");
        std::vector<double> values;
        for (std::size_t i = 2; i < words.size() && parseNumber(words[i]); ++i)
            values.push_back(*parseNumber(words[i]));
        const bool whole = values.size() >= (layout->place == Place::Sexagesimal ? 8U : 4U);
        const std::optional<Time> time = whole ? timeFrom(words[0], words[1], layout->scale) : std::nullopt;
        if (!time) {
            unreadable = lines.lineNumber();
        } else if (std::optional<TrackPoint> point = pointFrom(std::move(values), layout->place)) {
            point->time = *time;
            track.points.push_back(std::move(*point));
        } else {
            ++unmeasured;
        }
    }
    track.geographic = layout && layout->place != Place::Baseline;
    if (unmeasured > 0)
        progress.note(fmt::format("{}: {} of its rows have no fix, and are left out", path.string(), unmeasured));
    return track;
}

}  // namespace cairn

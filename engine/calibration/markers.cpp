#include "engine/calibration/markers.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "engine/base/files.hpp"
#include "engine/base/statistics.hpp"
#include "engine/calibration/video.hpp"
#include "engine/geo/pose.hpp"
#include "engine/io/tables/table.hpp"

namespace cairn {
namespace {

constexpr double kHueTolerance = 18.0;
constexpr double kSeparationTolerance = 0.25;
constexpr double kFastest = 15.0;  // m/s
constexpr int kLeastPixels = 5;
constexpr std::size_t kMostBlobs = 12;

double hueOf(const std::string& colour, const std::string& flag) {
    const std::map<std::string, double> hues{{"red", 0},    {"orange", 28}, {"yellow", 56},  {"green", 125},
                                             {"cyan", 180}, {"blue", 225},  {"purple", 275}, {"magenta", 310}};
    if (const auto named = hues.find(lowerCase(colour)); named != hues.end()) return named->second;
    if (const auto hue = parseNumber(colour); hue && *hue >= 0.0 && *hue <= 360.0) return *hue;
    throw UsageError(flag, "'" + colour + "' is no colour",
                     "give red, orange, yellow, green, cyan, blue, purple, magenta or a hue from 0 to 360");
}

/// False when all the points but one, or all, lie on a line.
bool fixPlane(const std::vector<cv::Point2d>& points) {
    for (const cv::Point2d& leftOut : points) {
        Mat3 sums = Mat3::Zero();
        for (const cv::Point2d& point : points) {
            const Vec3 place(point.x, point.y, 1.0);
            if (point != leftOut) sums += place * place.transpose();
        }
        const Mat2 spread = sums.topLeftCorner<2, 2>() - sums.col(2).head<2>() * sums.row(2).head<2>() / sums(2, 2);
        if (!(spread.determinant() > 1e-5 * square(spread.trace()))) return false;
    }
    return points.size() >= 4;
}

/// From pixels to the plane in which the markers move.
class MarkerPlane {
public:
    explicit MarkerPlane(const std::filesystem::path& path) {
        TableReader table(path);
        const std::array columns{table.require({"u"}), table.require({"v"}), table.require({"x"}),
                                 table.require({"y"})};
        std::vector<cv::Point2d> pixels;
        std::vector<cv::Point2d> places;
        while (table.next()) {
            const Eigen::Vector4d row(table.number(columns[0]), table.number(columns[1]), table.number(columns[2]),
                                      table.number(columns[3]));
            if (!row.allFinite()) throw Error(table.where(), "a value is missing", "give u, v, x and y of each point");
            if (places.empty()) origin_ = row.tail<2>();  // OpenCV fits in single precision
            pixels.emplace_back(row[0], row[1]);
            places.emplace_back(row[2] - origin_.x(), row[3] - origin_.y());
        }
        const cv::Mat fitted = fixPlane(pixels) && fixPlane(places) ? cv::findHomography(pixels, places) : cv::Mat();
        if (fitted.empty()) {
            throw Error(path.string(), "its points do not fix a plane",
                        "give four or more, no three of them in a line");
        }
        homography_ = fitted;
        for (std::size_t i = 0; i < pixels.size(); ++i) {
            squares_ += (placeOf(pixels[i]) - origin_ - Vec2(places[i].x, places[i].y)).squaredNorm() /
                        static_cast<double>(pixels.size());
        }
    }

    Vec2 placeOf(const cv::Point2d& pixel) const {
        const cv::Vec3d projected = homography_ * cv::Vec3d(pixel.x, pixel.y, 1.0);
        return origin_ + Vec2(projected[0], projected[1]) / projected[2];
    }

    double error() const { return std::sqrt(squares_); }

private:
    cv::Matx33d homography_;
    Vec2 origin_ = Vec2::Zero();
    double squares_ = 0.0;
};

/// The centres of the largest vivid patches of one hue.
std::vector<Vec2> blobsOf(const cv::Mat& hsv, double hue, const MarkerPlane& plane) {
    cv::Mat1b mask(hsv.size(), 0);
    for (const double turn : {-360.0, 0.0, 360.0}) {
        if (std::abs(hue + turn - 180.0) > 180.0 + kHueTolerance) continue;
        cv::Mat part;
        cv::inRange(hsv, cv::Scalar((hue + turn - kHueTolerance) / 2.0, 120, 60),
                    cv::Scalar((hue + turn + kHueTolerance) / 2.0, 255, 255), part);
        mask |= part;
    }
    cv::Mat labels;
    cv::Mat1i extents;
    cv::Mat1d centres;
    std::vector<int> blobs(
        static_cast<std::size_t>(cv::connectedComponentsWithStats(mask, labels, extents, centres) - 1));
    std::iota(blobs.begin(), blobs.end(), 1);
    const auto areaOf = [&](int blob) { return extents(blob, cv::CC_STAT_AREA); };
    std::ranges::stable_sort(blobs, std::greater(), areaOf);
    std::vector<Vec2> places;
    for (const int blob : blobs) {
        if (areaOf(blob) < kLeastPixels || places.size() == kMostBlobs) break;
        places.push_back(plane.placeOf({centres(blob, 0), centres(blob, 1)}));
    }
    return places;
}

struct Sighting {
    double seconds = 0.0;
    Vec2 front;
    Vec2 rear;

    Vec2 middle() const { return (front + rear) / 2.0; }
    double separation() const { return (front - rear).norm(); }
};

/// Of the pairs that are the right distance apart, the one that the vehicle could most easily have reached.
std::optional<Sighting> bestPair(double seconds, const std::vector<Vec2>& fronts, const std::vector<Vec2>& rears,
                                 double separation, const Sighting* last) {
    std::optional<Sighting> best;
    double leastCost = std::numeric_limits<double>::infinity();
    for (const Vec2& front : fronts) {
        for (const Vec2& rear : rears) {
            const Sighting pair{seconds, front, rear};
            const double misfit = std::abs(pair.separation() - separation);
            const double moved = last ? (pair.front - last->front).norm() + (pair.rear - last->rear).norm() : 0.0;
            if (last && moved > 2.0 * kFastest * (seconds - last->seconds) + 0.5 * separation) continue;
            if (!(misfit < kSeparationTolerance * separation && misfit + moved < leastCost)) continue;
            leastCost = misfit + moved;
            best = pair;
        }
    }
    return best;
}

Time startOf(const MarkerOptions& options) {
    if (const auto time = parseTimeCount(options.startTime, kSecond)) return *time;
    if (const auto time = parseIsoTime(options.startTime)) return *time;
    throw UsageError("--start-time", "'" + options.startTime + "' is no time", "give seconds, or ISO 8601");
}

std::string tableOf(const std::vector<Sighting>& sightings, Time start, double middleAhead) {
    std::string table = "time,x,y,z,roll,pitch,yaw\n";
    for (const Sighting& sighting : sightings) {
        const Vec2 ahead = (sighting.front - sighting.rear).normalized();
        const Vec2 body = sighting.middle() - middleAhead * ahead;
        table += fmt::format("{},{:.4f},{:.4f},0,0,0,{:.5f}\n", formatSeconds(start + fromSeconds(sighting.seconds)),
                             body.x(), body.y(), std::atan2(ahead.y(), ahead.x()));
    }
    return table;
}

}  // namespace

MarkerResult trackMarkers(const MarkerOptions& options, const Progress& progress) {
    const double frontHue = hueOf(options.front, "--front");
    const double rearHue = hueOf(options.rear, "--rear");
    if (std::abs(std::remainder(frontHue - rearHue, 360.0)) < 2.0 * kHueTolerance) {
        throw UsageError("--front and --rear", "the colours are too alike", "choose hues at least 36 degrees apart");
    }
    if (!(options.separation > 0.0)) throw UsageError("--separation", "it is not positive", "give it in metres");
    const Time start = startOf(options);
    const MarkerPlane plane(options.controlPoints);
    const auto video = openVideo(options.video);

    MarkerResult result{.controlError = plane.error()};
    std::vector<Sighting> sightings;
    cv::Mat frame;
    for (double seconds = 0.0; video->read(frame, seconds); ++result.frames) {
        progress.step("Tracking the markers", video->fractionRead());
        cv::cvtColor(frame, frame, cv::COLOR_BGR2HSV);
        const auto pair = bestPair(seconds, blobsOf(frame, frontHue, plane), blobsOf(frame, rearHue, plane),
                                   options.separation, sightings.empty() ? nullptr : &sightings.back());
        if (pair) sightings.push_back(*pair);
    }
    if (sightings.size() < 2) {
        throw Error(options.video.string(),
                    fmt::format("no frame shows a {} and a {} marker {} m apart", options.front, options.rear,
                                options.separation),
                    "check the colours, the separation and the control points");
    }
    writeFile(options.output, tableOf(sightings, start, options.middleAhead));
    result.tracked = sightings.size();
    for (const Sighting& sighting : sightings)
        result.separationError += square(sighting.separation() - options.separation);
    result.separationError = std::sqrt(result.separationError / static_cast<double>(result.tracked));
    return result;
}

}  // namespace cairn

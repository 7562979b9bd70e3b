#include "engine/eval/evaluate.hpp"

#include <fmt/format.h>

#include <Eigen/SVD>
#include <algorithm>
#include <numeric>

#include "engine/base/statistics.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr Time kPairingTolerance = 50 * kMillisecond;
constexpr double kMostSamples = 5e5;
// A glitch of the reference must not count as travel: it would earn a sample for each of its metres.
constexpr double kFastest = 100.0;
constexpr double kLargestJitter = 5.0;
constexpr std::array kStretches{10.0, 50.0, 100.0, 500.0, 1000.0};

struct Pair {
    TrackPoint estimate;
    TrackPoint truth;
};

Time usualStep(const Track& track) {
    std::vector<double> steps{};
    for (std::size_t i = 1; i < track.points.size(); ++i)
        steps.push_back(toSeconds(track.points[i].time - track.points[i - 1].time));
    return steps.empty() ? 0 : fromSeconds(std::min(median(std::move(steps)), 1e6));
}

/// A track, and the steps in it that are short enough to interpolate across.
struct Timeline {
    const Track& track;
    Time step = usualStep(track);
    Time maxGap = std::max(2 * kSecond, 5 * step);

    std::optional<TrackPoint> at(Time time) const { return track.at(time, maxGap); }

    const TrackPoint& nearest(Time time) const {
        const auto after = std::ranges::lower_bound(track.points, time, {}, &TrackPoint::time);
        const bool before = after == track.points.end() ||
                            (after != track.points.begin() && time - (after - 1)->time <= after->time - time);
        return before ? *(after - 1) : *after;
    }
};

/// How far the truth has travelled at each of its rows, and which way.
class Travel {
public:
    explicit Travel(const Timeline& truth) : points_(truth.track.points), distances_(points_.size()) {
        for (std::size_t i = 1; i < points_.size(); ++i) {
            const Time span = points_[i].time - points_[i - 1].time;
            const double step = (points_[i].position - points_[i - 1].position).head<2>().norm();
            const bool driven = span <= truth.maxGap && step <= kFastest * toSeconds(span) + kLargestJitter;
            distances_[i] = distances_[i - 1] + (driven ? step : 0.0);
        }
    }

    double total() const { return distances_.back(); }

    double at(Time time) const {
        const auto i =
            static_cast<std::size_t>(std::ranges::upper_bound(points_, time, {}, &TrackPoint::time) - points_.begin());
        if (i == 0 || i == points_.size()) return i == 0 ? 0.0 : total();
        return std::lerp(distances_[i - 1], distances_[i],
                         toSeconds(time - points_[i - 1].time) / toSeconds(points_[i].time - points_[i - 1].time));
    }

    Time timeAt(double distance) const { return points_[rowAt(distance)].time; }

    double yawAt(double distance) const {
        const std::size_t behind = std::max<std::size_t>(rowAt(distance - 1.0), 1) - 1;
        const Vec3 chord = points_[rowAt(distance + 1.0)].position - points_[behind].position;
        return std::atan2(chord.y(), chord.x());
    }

private:
    std::size_t rowAt(double distance) const {
        return std::min(static_cast<std::size_t>(std::ranges::lower_bound(distances_, distance) - distances_.begin()),
                        distances_.size() - 1);
    }

    const std::vector<TrackPoint>& points_;
    std::vector<double> distances_;
};

/// Only the denser track is ever interpolated, or looked up, at a row of the sparser.
class Pairing {
public:
    Pairing(const Timeline& estimate, const Timeline& truth)
        : truthIsSparser_(truth.step >= estimate.step),
          sparse_(truthIsSparser_ ? truth : estimate),
          dense_(truthIsSparser_ ? estimate : truth) {}

    std::vector<Pair> eachMetre(const Travel& travel) const {
        std::vector<Pair> pairs;
        const double step = std::max(1.0, travel.total() / kMostSamples);
        for (double distance = step; distance <= travel.total(); distance += step) {
            const Time time = travel.timeAt(distance);
            const TrackPoint& row = sparse_.nearest(time);
            if (sparse_.at(time)) add(pairs, row, dense_.at(row.time));
        }
        return pairs;
    }

    /// Rows within 0.05 s of each other, as in evo; by interpolation where the two rates leave few such.
    std::vector<Pair> eachRow(bool exactly) const {
        std::vector<Pair> near;
        std::vector<Pair> interpolated;
        for (const TrackPoint& row : sparse_.track.points) {
            if (const TrackPoint& other = dense_.nearest(row.time);
                std::abs(other.time - row.time) <= kPairingTolerance)
                add(near, row, other);
            add(interpolated, row, dense_.at(row.time));
        }
        return exactly || 4 * near.size() < interpolated.size() ? interpolated : near;
    }

private:
    void add(std::vector<Pair>& pairs, const TrackPoint& row, const std::optional<TrackPoint>& other) const {
        if (other) pairs.push_back(truthIsSparser_ ? Pair{*other, row} : Pair{row, *other});
    }

    bool truthIsSparser_;
    const Timeline& sparse_;
    const Timeline& dense_;
};

/// The least-squares rotation and shift, without scale (Kabsch).
Pose3 fitRigid(const std::vector<Pair>& pairs, Alignment alignment) {
    Vec3 from = Vec3::Zero();
    Vec3 to = Vec3::Zero();
    for (const Pair& pair : pairs) {
        from += pair.estimate.position / static_cast<double>(pairs.size());
        to += pair.truth.position / static_cast<double>(pairs.size());
    }
    Mat3 moments = Mat3::Zero();
    for (const Pair& pair : pairs) moments += (pair.truth.position - to) * (pair.estimate.position - from).transpose();

    Pose3 fit = Pose3::Identity();
    if (alignment == Alignment::Planar) {
        fit.linear() =
            rotationFromRpy({0.0, 0.0, std::atan2(moments(1, 0) - moments(0, 1), moments(0, 0) + moments(1, 1))});
    } else {
        const Eigen::JacobiSVD<Mat3> svd(moments, Eigen::ComputeFullU | Eigen::ComputeFullV);
        const Vec3 unmirror(1.0, 1.0, (svd.matrixU() * svd.matrixV().transpose()).determinant() < 0.0 ? -1.0 : 1.0);
        fit.linear() = svd.matrixU() * unmirror.asDiagonal() * svd.matrixV().transpose();
    }
    fit.translation() = to - fit.linear() * from;
    return fit;
}

RelativeError relativeError(const std::vector<ErrorSample>& samples, double stretch, bool spatial) {
    RelativeError relative{stretch, {}, {}};
    std::vector<double> errors;
    double nextStart = 0.0;
    for (const ErrorSample& start : samples) {
        if (start.travelled < nextStart) continue;
        nextStart = std::floor(start.travelled) + 1.0;
        const auto end =
            std::ranges::lower_bound(samples, start.travelled + stretch - 0.5, {}, &ErrorSample::travelled);
        if (end == samples.end() || end->travelled - start.travelled > 1.5 * stretch) continue;
        const Vec3 drift =
            Eigen::AngleAxisd(-start.yawError.value_or(0.0), Vec3::UnitZ()) * (end->estimate - start.estimate) -
            (end->truth - start.truth);
        errors.push_back(spatial ? drift.norm() : drift.head<2>().norm());
        relative.series.emplace_back(end->time, errors.back());
    }
    relative.error = statisticsOf(errors);
    return relative;
}

std::vector<ErrorSample> worstOf(const std::vector<ErrorSample>& samples, double distance) {
    constexpr std::size_t kMost = 10;
    const double apart = std::max(10.0, distance / 30.0);
    std::vector<ErrorSample> worst;
    while (worst.size() < kMost) {
        const ErrorSample* peak = nullptr;
        for (const ErrorSample& sample : samples) {
            const auto beside = [&](const ErrorSample& other) {
                return std::abs(other.travelled - sample.travelled) < apart;
            };
            if ((peak == nullptr || sample.error > peak->error) && std::ranges::none_of(worst, beside)) peak = &sample;
        }
        if (peak == nullptr) break;
        worst.push_back(*peak);
    }
    return worst;
}

void summarise(Evaluation& result) {
    std::vector<double> errors;
    double bounded = 0.0;
    for (const ErrorSample& sample : result.samples) {
        errors.push_back(sample.error);
        bounded += sample.bound95 ? 1.0 : 0.0;
    }
    result.ate = statisticsOf(errors);
    if (bounded > 0.0)
        result.coverage95 = static_cast<double>(std::ranges::count_if(result.samples, &ErrorSample::covered)) / bounded;
    result.distance = result.samples.back().travelled - result.samples.front().travelled;
    result.worst = worstOf(result.samples, result.distance);
    for (const double stretch : kStretches)
        if (RelativeError relative = relativeError(result.samples, stretch, result.alignment == Alignment::Spatial);
            relative.error.count > 0)
            result.rpe.push_back(std::move(relative));
}

std::string spanOf(const Track& track) {
    return track.points.empty() ? "nothing"
                                : fmt::format("{} to {} s", formatSeconds(track.points.front().time),
                                              formatSeconds(track.points.back().time));
}

Error noSharedTime(const Track& estimate, const Track& truth) {
    return {
        "the estimate",
        fmt::format("shares no time with the truth: it spans {}, and the truth {}", spanOf(estimate), spanOf(truth)),
        "check that both are of the same drive, on the same clock"};
}

/// Without times, rows pair by their order.
Evaluation evaluateByRow(Track estimate, Track truth, Alignment alignment) {
    if (estimate.points.size() != truth.points.size())
        throw Error(
            estimate.timed ? "the truth" : "the estimate",
            fmt::format("has no times, and the two have {} and {} rows", estimate.points.size(), truth.points.size()),
            "add a time column, or for KITTI put times.txt beside it");
    for (std::size_t i = 0; i < truth.points.size(); ++i)
        estimate.points[i].time = truth.points[i].time = (estimate.timed ? estimate : truth).points[i].time;
    estimate.timed = truth.timed = true;
    return evaluate(estimate, truth, alignment);
}

}  // namespace

ErrorStatistics statisticsOf(const std::vector<double>& errors) {
    if (errors.empty()) return {};
    const auto count = static_cast<double>(errors.size());
    return {.count = errors.size(),
            .median = median(errors),
            .mean = std::accumulate(errors.begin(), errors.end(), 0.0) / count,
            .rmse = std::sqrt(std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0) / count),
            .p95 = quantile(errors, 0.95),
            .max = std::ranges::max(errors),
            .final = errors.back()};
}

ErrorSample compare(const TrackPoint& estimate, const TrackPoint& truth, double travelYaw) {
    const Vec2 offset = (estimate.position - truth.position).head<2>();
    const Vec2 turned = Eigen::Rotation2Dd(-travelYaw) * offset;
    ErrorSample sample{truth.time, 0.0, estimate.position, truth.position, offset.norm(), turned.x(), turned.y(),
                       {},         {},  estimate.status};
    const auto yawOf = [](const Eigen::Quaterniond& orientation) {
        return rpyFromRotation(orientation.toRotationMatrix()).z();
    };
    if (estimate.orientation && truth.orientation)
        sample.yawError = wrapAngle(yawOf(*estimate.orientation) - yawOf(*truth.orientation));
    if (estimate.covariance) {
        const Vec2 direction = sample.error > 0.0 ? Vec2(offset / sample.error) : Vec2::UnitX();
        sample.bound95 = std::sqrt(kChiSquare95 / direction.dot(estimate.covariance->inverse() * direction));
    }
    return sample;
}

Evaluation evaluate(const Track& estimate, const Track& truth, Alignment alignment) {
    if (estimate.points.empty() || truth.points.empty()) throw noSharedTime(estimate, truth);
    if (!estimate.timed || !truth.timed) return evaluateByRow(estimate, truth, alignment);
    const Timeline estimateTimeline{estimate};
    const Timeline truthTimeline{truth};
    const Travel travel(truthTimeline);
    const Pairing pairing(estimateTimeline, truthTimeline);

    std::vector<Pair> pairs = alignment == Alignment::None ? pairing.eachMetre(travel) : pairing.eachRow(false);
    if (pairs.empty()) pairs = pairing.eachRow(true);  // the vehicle never moved a metre
    if (pairs.empty()) throw noSharedTime(estimate, truth);

    Evaluation result;
    result.alignment = alignment;
    result.truthDistance = travel.total();
    if (alignment != Alignment::None) result.T_truth_estimate = fitRigid(pairs, alignment);
    for (Pair& pair : pairs) {
        if (alignment != Alignment::None) {
            pair.estimate.position = result.T_truth_estimate * pair.estimate.position;
            if (pair.estimate.orientation)
                pair.estimate.orientation =
                    Eigen::Quaterniond(result.T_truth_estimate.linear()) * *pair.estimate.orientation;
            pair.estimate.covariance.reset();  // the fit has removed the error that it describes
        }
        const double travelled = travel.at(pair.truth.time);
        ErrorSample& sample = result.samples.emplace_back(compare(pair.estimate, pair.truth, travel.yawAt(travelled)));
        sample.travelled = travelled;
        if (alignment == Alignment::Spatial) sample.error = (sample.estimate - sample.truth).norm();
    }
    summarise(result);
    return result;
}

TrackPair readTrackPair(const std::filesystem::path& estimate, const std::filesystem::path& truth,
                        const std::optional<Crs>& crs, const std::string& truthTopic, const Progress& progress) {
    if (crs && (crs->isGeographic() || crs->metresPerUnit() != 1.0))
        throw UsageError("--crs", crs->name() + " is not in metres", "give a metric CRS, such as a UTM zone");
    TrackPair tracks{readTrack(estimate, crs, "", progress), {}};
    tracks.truth = readTrack(truth, crs ? crs : tracks.estimate.crs, truthTopic, progress);
    if (!crs && tracks.estimate.crs.has_value() != tracks.truth.crs.has_value() &&
        (tracks.estimate.geographic || tracks.truth.geographic)) {
        const bool truthHasIt = tracks.truth.crs.has_value();
        progress.note(fmt::format("{} states no CRS, so {} is projected into {}; give --crs if that is not the one",
                                  (truthHasIt ? estimate : truth).string(), (truthHasIt ? truth : estimate).string(),
                                  (truthHasIt ? tracks.truth : tracks.estimate).crs->name()));
    }
    reconcileConventions(tracks, truth.string(), progress);
    return tracks;
}

double RunningAte::add(const Vec2& estimate, const Vec2& truth) {
    const double error = (estimate - truth).norm();
    if (!std::isfinite(error)) return error;
    latest_ = error;
    if (lastSampled_ && (truth - *lastSampled_).norm() < 1.0) return error;
    lastSampled_ = truth;
    sorted_.insert(std::ranges::upper_bound(sorted_, error), error);
    return error;
}

double RunningAte::median() const {
    return sorted_.empty() ? std::nan("") : (sorted_[(sorted_.size() - 1) / 2] + sorted_[sorted_.size() / 2]) / 2.0;
}

ErrorStatistics RunningAte::statistics() const {
    ErrorStatistics statistics = statisticsOf(sorted_);
    statistics.final = latest_;
    return statistics;
}

}  // namespace cairn

#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "engine/io/tracks/track_file.hpp"

namespace cairn {

enum class Alignment { None, Planar, Spatial };

/// The estimate against the truth at one moment.
struct ErrorSample {
    Time time = 0;
    double travelled = 0.0;  // by the truth
    Vec3 estimate = Vec3::Zero();
    Vec3 truth = Vec3::Zero();
    double error = 0.0;  // horizontal, except after a spatial alignment
    double along = 0.0;  // positive: the estimate is ahead
    double cross = 0.0;  // positive: it is to the left
    std::optional<double> yawError;
    std::optional<double> bound95;  // the reach of the 95 % ellipse towards the truth
    std::string status;

    bool covered() const { return bound95 && std::hypot(along, cross) <= *bound95; }
};

struct ErrorStatistics {
    std::size_t count = 0;
    double median = 0.0;
    double mean = 0.0;
    double rmse = 0.0;
    double p95 = 0.0;
    double max = 0.0;
    double final = 0.0;
};

ErrorStatistics statisticsOf(const std::vector<double>& errors);

/// The error of the displacement over every stretch of one length, in metres. Where both tracks have headings, each
/// displacement is taken in the frame of its own start.
struct RelativeError {
    double distance = 0.0;
    ErrorStatistics error;
    std::vector<std::pair<Time, double>> series;  // at the end of each stretch
};

struct Evaluation {
    Alignment alignment = Alignment::None;
    Pose3 T_truth_estimate = Pose3::Identity();
    std::vector<ErrorSample> samples;  // one per metre of true travel; every paired row when aligned
    ErrorStatistics ate;
    std::vector<RelativeError> rpe;    // over those of 10, 50, 100, 500 and 1000 m that the drive allows
    std::optional<double> coverage95;  // the share of the samples inside the 95 % ellipse
    std::vector<ErrorSample> worst;    // up to ten peaks of the error, well apart, the largest first
    double distance = 0.0;             // that was scored
    double truthDistance = 0.0;        // of the whole reference
};

/// Throws Error when the two share no time.
Evaluation evaluate(const Track& estimate, const Track& truth, Alignment alignment = Alignment::None);

/// The sample at any one moment, for plots and live use. `travelYaw` is the direction of along-track.
ErrorSample compare(const TrackPoint& estimate, const TrackPoint& truth, double travelYaw);

struct TrackPair {
    Track estimate;
    Track truth;
};

/// Undoes another time scale, time zone or order of axes in the truth, and notes it, where the tracks plainly show one.
void reconcileConventions(TrackPair& tracks, const std::string& truthName, const Progress& progress);

/// Reads both into one CRS: `crs`, or that of whichever has one; and reconciles their conventions.
TrackPair readTrackPair(const std::filesystem::path& estimate, const std::filesystem::path& truth,
                        const std::optional<Crs>& crs = {}, const std::string& truthTopic = "",
                        const Progress& progress = {});

nlohmann::json toJson(const Evaluation& evaluation);
/// Such as "2-D, unaligned".
std::string labelOf(Alignment alignment);
/// For "none", "2d" and "3d"; anything else is a UsageError.
Alignment alignmentNamed(const std::string& name);
/// A table for the terminal.
std::string describe(const Evaluation& evaluation);

/// The ATE of a drive that is still going on, sampled once per metre of true travel as evaluate() does.
class RunningAte {
public:
    /// Returns the error at this moment.
    double add(const Vec2& estimate, const Vec2& truth);
    /// NaN before the first sample.
    double median() const;
    ErrorStatistics statistics() const;

private:
    std::vector<double> sorted_;
    std::optional<Vec2> lastSampled_;
    double latest_ = 0.0;
};

}  // namespace cairn

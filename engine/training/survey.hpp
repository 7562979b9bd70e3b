#pragma once

#include "engine/calibration/recorded_drive.hpp"
#include "engine/cues/appearance/features.hpp"
#include "engine/training/train.hpp"

namespace cairn {

struct SurveyPoint {
    AttitudeSample attitude;
    Pose2 T_map_body;
    double sigma = 0.0;  // of that position
};

struct SurveyPatch {
    std::vector<SeenCell> cells;
    Pose2 T_map_body;
    double sigma = 0.0;
};

/// What was felt and seen at well-known places on the site, in the order of driving.
struct Survey {
    std::vector<SurveyPoint> points;  // Observation::kSpacing apart
    std::vector<SurveyPatch> patches;
    std::vector<RecordedDrive> drives;  // their references hold only trusted fixes
    std::vector<DriveReport> reports;
    double seconds = 0.0;

    /// What is left of the positions' error in a mean over the whole survey.
    double sharedSigma() const;
};

/// Replays a log, smooths its trusted GNSS (or `truth`) with its odometry, and adds the result.
void addDrive(Survey& survey, const Site& site, Vehicle vehicle, const std::filesystem::path& log,
              const std::optional<std::filesystem::path>& truth, const Progress& progress);

/// At most `most` indices below `count`, evenly spread.
std::vector<std::size_t> spreadIndices(std::size_t count, std::size_t most);

}  // namespace cairn

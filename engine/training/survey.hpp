#pragma once

#include "engine/calibration/recorded_drive.hpp"
#include "engine/cues/survey.hpp"
#include "engine/localizer/config.hpp"
#include "engine/training/train.hpp"

namespace cairn {

/// A survey, and the drives that it was made from.
struct DrivenSurvey : Survey {
    std::vector<RecordedDrive> drives;  // their references hold only trusted fixes
    std::vector<DriveReport> reports;
};

/// Replays a log, smooths its trusted GNSS (or `truth`) with its odometry, and adds the result.
void addDrive(DrivenSurvey& survey, const Site& site, Vehicle vehicle, const std::filesystem::path& log,
              const std::optional<std::filesystem::path>& truth, const Config& config, const Progress& progress);

}  // namespace cairn

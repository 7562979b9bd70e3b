#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/cues/cue_trainer.hpp"
#include "engine/geo/pose.hpp"
#include "engine/localizer/config.hpp"

namespace cairn {

struct TrainedCue {
    std::string_view name;
    const CueTrainer& trainer;
};

/// The registered cues that learn from drives.
const std::vector<TrainedCue>& trainedCues();

inline constexpr const char* kRegistrationPart = "registration";
inline constexpr const char* kOdometryPart = "odometry";

/// All that can be learned, in the order of learning: registration, the names of trainedCues(), and odometry.
std::vector<std::string> trainingParts();

struct TrainOptions {
    std::filesystem::path site;
    std::vector<std::filesystem::path> logs;  // may be empty when a chosen word needs no drive
    std::filesystem::path vehicle;
    /// Tracks in the site's CRS that stand in for GNSS: none, or one for each log.
    std::vector<std::filesystem::path> truths;

    std::vector<std::string> parts = trainingParts();
    ChosenWords chosen;       // for the cues' own flags
    double maxOffset = 25.0;  // metres: the furthest that a layer may lie from GNSS
    Config config;            // of the localiser that replays the drives

    bool wants(std::string_view part) const { return std::ranges::count(parts, part) > 0; }
};

struct DriveReport {
    std::filesystem::path log;
    double length = 0.0;        // metres driven
    double usableLength = 0.0;  // of those, on the site and at a well-known position
    int fixesUsed = 0;
    int fixesLeftOut = 0;
    std::vector<Vec2> path;  // the usable part, a point every metre
};

struct OdometryReport {
    bool stored = false;
    std::string verdict;
    double rmseBefore = 0.0;  // metres, of the length of a held-out stretch
    double rmseAfter = 0.0;
    std::vector<Vec2> heldOut;  // factor on the wheels' speed: true, predicted
};

struct LearnedCue {
    std::string name;
    Phrase title;
    CueReport report;
};

struct TrainReport {
    std::string vehicle;
    std::vector<DriveReport> drives;
    std::vector<RegistrationReport> registrations;
    std::vector<LearnedCue> cues;
    std::optional<OdometryReport> odometry;
    std::vector<std::string> warnings;  // a drive too short or too uniform; a part left out, and why
};

/// Registers the site's layers to GNSS, learns the models and stores them in the site, all or nothing.
TrainReport train(const TrainOptions& options, const Progress& progress);

/// The report as `cairn train` prints it, and with `--json`.
std::string describe(const TrainReport& report);
std::string toJson(const TrainReport& report);

}  // namespace cairn

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/cues/slope/kernel.hpp"
#include "engine/geo/pose.hpp"

namespace cairn {

enum class SlopeSource { Drives, Dem, Both };

/// What the slope cue compares: the steepness alone, or its east and north parts, so that heading counts.
enum class SlopeForm { Total, Vector };

struct TrainOptions {
    std::filesystem::path site;
    std::vector<std::filesystem::path> logs;  // may be empty when the slope source is the DEM
    std::filesystem::path vehicle;
    /// Tracks in the site's CRS that stand in for GNSS: none, or one for each log.
    std::vector<std::filesystem::path> truths;

    bool registration = true;
    bool slope = true;
    bool appearance = true;
    bool odometry = true;

    std::optional<KernelKind> kernel;        // unset: the one of highest marginal likelihood
    std::optional<SlopeSource> slopeSource;  // unset: all that there is
    SlopeForm slopeForm = SlopeForm::Vector;
    double maxOffset = 25.0;  // metres: the furthest that a layer may lie from GNSS
};

struct DriveReport {
    std::filesystem::path log;
    double length = 0.0;        // metres driven
    double usableLength = 0.0;  // of those, on the site and at a well-known position
    int fixesUsed = 0;
    int fixesLeftOut = 0;
    std::vector<Vec2> path;  // the usable part, a point every metre
};

struct RegistrationReport {
    std::string layer;
    Vec2 offsetBefore = Vec2::Zero();  // the layer's stored offset, east and north
    Vec2 offsetAfter = Vec2::Zero();
    Vec2 measured = Vec2::Zero();  // the shift that fits the drives best
    double sigma = 0.0;            // of that shift, GNSS's own error included
    bool applied = false;
    std::string verdict;     // in words
    double fitBefore = 0.0;  // nats per observation that the layer explains, where it lay and shifted
    double fitAfter = 0.0;
    std::vector<double> bounds;  // the search radius of each round
};

struct KernelScore {
    Kernel kernel;
    double logMarginalLikelihood = 0.0;
    bool chosen = false;
};

/// How well one form of the slope map predicts stretches of the drives that it did not learn from. In radians.
struct SlopeScore {
    double rmse = 0.0;
    double rmseWithoutMap = 0.0;  // of predicting the mean
    double coverage95 = 0.0;
    double information = 0.0;  // nats per sample that the map adds to knowing nothing
};

struct SlopeReport {
    std::string layer;
    SlopeSource source = SlopeSource::Both;
    SlopeForm form = SlopeForm::Vector;
    int points = 0;
    std::vector<KernelScore> kernels;  // for the form in use
    SlopeScore total;
    SlopeScore vector;
    Vec2 mountOffset = Vec2::Zero();          // roll and pitch that the IMU reads on level ground
    Vec2 leanPerAcceleration = Vec2::Zero();  // roll per m/s^2 to the left, pitch per m/s^2 ahead
    std::vector<Vec2> heldOut;                // total slope: measured, predicted
};

/// P(sensor feature | prior feature).
struct HistogramReport {
    std::string sensorFeature;
    std::string priorFeature;
    int sensorBins = 0;
    int priorBins = 0;
    std::vector<double> probability;  // one row of sensorBins for each prior bin; a row sums to 1
    double heldOutInformation = 0.0;  // nats per cell
    bool used = false;
};

struct AppearanceReport {
    int patches = 0;
    std::vector<HistogramReport> histograms;
    double temper = 0.0;              // the share of a cell's evidence that counts
    double heldOutMedianError = 0.0;  // metres, of placing a patch by appearance alone
};

struct OdometryReport {
    bool stored = false;
    std::string verdict;
    double rmseBefore = 0.0;  // metres, of the length of a held-out stretch
    double rmseAfter = 0.0;
    std::vector<Vec2> heldOut;  // factor on the wheels' speed: true, predicted
};

struct TrainReport {
    std::string vehicle;
    std::vector<DriveReport> drives;
    std::vector<RegistrationReport> registrations;
    std::optional<SlopeReport> slope;
    std::optional<AppearanceReport> appearance;
    std::optional<OdometryReport> odometry;
    std::vector<std::string> warnings;  // a drive too short or too uniform; a part left out, and why
};

/// Registers the site's layers to GNSS, learns the models and stores them in the site, all or nothing.
TrainReport train(const TrainOptions& options, const Progress& progress);

/// The report as `cairn train` prints it, and with `--json`.
std::string describe(const TrainReport& report);
std::string toJson(const TrainReport& report);

}  // namespace cairn

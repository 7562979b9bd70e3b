#include "engine/cues/cloud/cloud_cue.hpp"

#include "engine/base/statistics.hpp"
#include "engine/cues/cloud/relief_model.hpp"
#include "engine/cues/cloud/voxel_matcher.hpp"
#include "engine/cues/pose_set.hpp"
#include "engine/cues/score_peak.hpp"
#include "engine/cues/sharpened_likelihood.hpp"

namespace cairn {
namespace {

constexpr ReliefSettings kFine{
    .reach = 28.0F, .spacing = 1.6F, .block = 14.0F, .clamp = 0.28F, .noise = 0.02F, .linksPerNat = 40.0F};
constexpr ReliefSettings kCoarse{
    .reach = 18.0F, .spacing = 3.2F, .block = 12.0F, .clamp = 0.4F, .noise = 0.06F, .linksPerNat = 16.0F};
constexpr int kSurfaceSteps = 8;     // to each side of the belief
constexpr double kWidestFix = 40.0;  // 95 % radius of a belief that is still worth a fix
constexpr CueSetting kRegister{{"cloud.register_within", "m", 0.0, 10.0,
                                "The 95 % radius within which NDT and ICP add walls and trees to the match"},
                               4.0};
constexpr std::size_t kRegisteredPoints = 1000;
constexpr double kLeastRegistrationScore = 0.3;
constexpr double kRegistrationShare = 0.5;  // the relief has already used some of these points
constexpr float kLeastEvidence = 1.0F;

class ReliefLikelihood : public Likelihood {
public:
    ReliefLikelihood(const Layer& ground, ReliefModel fine, ReliefModel coarse)
        : ground_(ground), fine_(std::move(fine)), coarse_(std::move(coarse)) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        scoreBy(fine_, kFine, poses, logRatio);
    }
    void screen(const PoseBatch& poses, std::span<float> logRatio) const override {
        scoreBy(coarse_, kCoarse, poses, logRatio);
    }

private:
    void scoreBy(const ReliefModel& model, const ReliefSettings& settings, const PoseBatch& poses,
                 std::span<float> logRatio) const {
        if (model.links.empty()) return std::fill(logRatio.begin(), logRatio.end(), 0.0F);
        const Raster window = ground_.read(poses.bounds.grown(settings.reach + 2.0 * ground_.info().grid.cell), 0.5);
        scoreRelief(model, MapWindow(window, 0, poses.origin), poses, logRatio);
    }

    const Layer& ground_;
    ReliefModel fine_;
    ReliefModel coarse_;
};

Raster scoreSurface(const Likelihood& likelihood, const Belief& belief) {
    const double radius = ellipse95(belief.covariance.topLeftCorner<2, 2>()).major;
    const double step = std::max(0.5, 1.3 * radius / kSurfaceSteps);
    const double reach = (kSurfaceSteps + 0.5) * step;
    Raster surface(
        {belief.T_map_body.x - reach, belief.T_map_body.y + reach, step, 2 * kSurfaceSteps + 1, 2 * kSurfaceSteps + 1});
    PoseSet poses;
    poses.origin = belief.T_map_body.position();
    for (int row = 0; row < surface.grid.rows; ++row)
        for (int column = 0; column < surface.grid.columns; ++column)
            poses.add({surface.grid.centreOf(column, row).x(), surface.grid.centreOf(column, row).y(),
                       belief.T_map_body.yaw});
    likelihood.score(poses.batch(), surface.band(0));
    return surface;
}

Raster heightsSeen(const Patch& patch, const Pose2& T_map_body) {
    Raster heights(Grid::covering(Bounds::around(T_map_body.position(), Patch::kReach), 1.5 * Patch::kCell));
    const Eigen::Isometry2d toMap = Eigen::Translation2d(T_map_body.position()) * Eigen::Rotation2Dd(T_map_body.yaw);
    for (const PatchCell& cell : patch.cells) {
        const Eigen::Vector2i pixel = (heights.grid.pixelOf(toMap * Vec2(cell.x, cell.y)).array() + 0.5).cast<int>();
        if (heights.grid.contains(pixel.x(), pixel.y()))
            heights.at(pixel.x(), pixel.y()) = std::fmin(heights.at(pixel.x(), pixel.y()), cell.low);
    }
    return heights;
}

class CloudCue : public Cue {
public:
    CloudCue(const Site& site, double registerWithin)
        : ground_(site.layer(kGroundLayer)), matcher_(site), registerWithin_(registerWithin) {}

    CueTraits traits() const override {
        return {.sense = Sense::Shape,
                .layer = kGroundLayer,
                .resolution = ground_->info().grid.cell,
                .sigmaOfUnexplained = 0.75};
    }

    Reading observe(const Observation& observation, const Belief& belief) override {
        if (!observation.patch) return {};
        const std::vector<Eigen::Vector3f> ground = groundPointsOf(observation.patch->cloud);
        ReliefModel fine = reliefModelOf(ground, kFine);
        if (fine.links.empty()) return {};
        const float sharpness = fine.sharpness;
        Reading reading{std::make_shared<ReliefLikelihood>(*ground_, std::move(fine), reliefModelOf(ground, kCoarse)),
                        std::nullopt};
        const double radius = ellipse95(belief.covariance.topLeftCorner<2, 2>()).major;
        if (radius < kWidestFix) reading.fix = fixBy(*reading.likelihood, sharpness, *observation.patch, belief);
        if (radius < registerWithin_) refine(reading, *observation.patch, belief, radius);
        return reading;
    }

private:
    /// By a registration in three dimensions, which also sees walls and trees.
    void refine(Reading& reading, const Patch& patch, const Belief& belief, double radius) {
        std::vector<Eigen::Vector3f> points;
        for (std::size_t i = 0; i < patch.cloud.size(); i += patch.cloud.size() / kRegisteredPoints + 1)
            points.push_back(patch.cloud[i]);
        const std::optional<VoxelMatch> match = matcher_.refine(points, belief.T_map_body, radius);
        if (!match || match->score < kLeastRegistrationScore) return;
        reading.likelihood =
            sharpened(reading.likelihood, match->T_map_body, kRegistrationShare * match->information, belief);
        if (!reading.fix->accepted()) return;
        reading.fix->T_map_body = match->T_map_body;
        reading.fix->covariance = (match->information + reading.fix->covariance.inverse() / 2.0).inverse();
    }

    CueFix fixBy(const Likelihood& likelihood, float sharpness, const Patch& patch, const Belief& belief) const {
        const Raster surface = scoreSurface(likelihood, belief);
        const ScorePeak peak = *findPeak(surface);
        const auto shareExplained = [&](float logRatio) {
            return std::max(0.0, 1.0 - std::exp(-logRatio / sharpness));
        };

        CueFix fix;
        fix.T_map_body = {peak.position.x(), peak.position.y(), belief.T_map_body.yaw};
        fix.covariance.topLeftCorner<2, 2>() = peak.covariance;
        fix.covariance(2, 2) = belief.covariance(2, 2);
        fix.score = shareExplained(peak.value);
        fix.runnerUp = shareExplained(peak.runnerUp);
        if (peak.value < kLeastEvidence)
            fix.refusal = Refusal::UnexplainedRelief;
        else if (peak.onEdge)
            fix.refusal = Refusal::OnEdge;
        else if (peak.runnerUp > peak.value - 0.5F)
            fix.refusal = Refusal::Ambiguous;
        fix.patch = thumbnailOf(heightsSeen(patch, fix.T_map_body));
        fix.prior = thumbnailOf(ground_->read(fix.patch.bounds, 1.5 * Patch::kCell));
        fix.surface = thumbnailOf(surface, 0, true);
        return fix;
    }

    std::shared_ptr<const Layer> ground_;
    VoxelMatcher matcher_;
    double registerWithin_;
};

}  // namespace

std::vector<CueSetting> cloudCueSettings() {
    return {kRegister};
}

CueOffer makeCloudCue(const Site& site, const Vehicle& vehicle, const CueConfig& config) {
    if (!site.layer(kGroundLayer)) return {nullptr, "the site has no elevation"};
    if (vehicle.lidars.empty()) return {nullptr, "the vehicle has no lidar"};
    return {std::make_unique<CloudCue>(site, config.get<double>(kRegister)), {}};
}

}  // namespace cairn

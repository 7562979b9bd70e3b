#include "engine/cues/image/image_cue.hpp"

#include "engine/base/parallel.hpp"
#include "engine/base/statistics.hpp"
#include "engine/cues/common_traits.hpp"
#include "engine/cues/image/texture.hpp"
#include "engine/cues/pose_set.hpp"
#include "engine/cues/score_peak.hpp"
#include "engine/cues/sharpened_likelihood.hpp"

namespace cairn {
namespace {

constexpr std::size_t kFewestSamples = 150;
constexpr float kLeastContrast = 0.01F;  // of the texture: flatter than this is noise, in patch or imagery
constexpr int kSmallestSearch = 15;      // cells to each side; enough to see what wrong places score
constexpr int kLargestSearch = 47;
constexpr double kYawStep = radians(2.0);
constexpr int kMostYawSteps = 7;
constexpr float kTempering = 0.4F;  // successive patches share most of their cells
constexpr CueSetting kWeakest{{"image.least_correlation", "", 0.0, 0.9, "A weaker match is refused"}, 0.2};
constexpr double kIndependentResiduals = 250.0;  // that one patch adds to the last
constexpr double kWidestSharpened = 6.0;         // 95 % radius of the belief
constexpr float kScreenSigma = 0.2F;             // of the correlation of a thinned template at wrong places

/// From a correlation to a log ratio: Fisher's transform makes it normal, about 0 at wrong places and about
/// `signal` sigmas at the right one.
struct Calibration {
    float sigma = 1.0F;
    float signal = 3.0F;

    float gain() const { return kTempering * signal / sigma; }
    float logRatio(float correlation) const {
        const float sigmas = std::atanh(std::clamp(correlation, -0.97F, 0.97F)) / sigma;
        return kTempering * signal * (sigmas - signal / 2.0F);
    }
};

/// Correlations, and later log ratios, over position, with one band for each yaw.
struct Volume {
    Raster surface;
    double middleYaw = 0.0;
};

struct ChannelMatch {
    const PriorTexture* prior;
    Template samples;
    Template few;  // for screening
};

class ImageLikelihood : public Likelihood {
public:
    ImageLikelihood(ChannelMatch match, std::optional<Volume> volume)
        : match_{match.prior, {}, std::move(match.few)}, volume_(std::move(volume)) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        if (!volume_) return screen(poses, logRatio);
        const Raster& surface = volume_->surface;
        const auto cosine = static_cast<float>(std::cos(volume_->middleYaw));
        const auto sine = static_cast<float>(std::sin(volume_->middleYaw));
        const float middle = static_cast<float>(surface.bands - 1) / 2.0F;
        MapWindow window(surface, 0, poses.origin);
        PoseSet outside;
        outside.origin = poses.origin;
        std::vector<std::size_t> indices;
        for (std::size_t i = 0; i < poses.size(); ++i) {
            const float turn = poses.sinYaw[i] * cosine - poses.cosYaw[i] * sine;
            const float slice = std::clamp(middle + turn / static_cast<float>(kYawStep), 0.0F, 2.0F * middle);
            const int nearest = std::clamp(static_cast<int>(std::floor(slice + 0.5F)), 1, surface.bands - 2);
            const auto at = [&](int band) {
                window.values = surface.band(band).data();
                return window.sample(poses.x[i], poses.y[i]);
            };
            // A parabola: straight lines would peak at the middle slice, and so only confirm the believed yaw.
            const float before = at(nearest - 1);
            const float here = at(nearest);
            const float after = at(nearest + 1);
            const float off = slice - static_cast<float>(nearest);
            logRatio[i] = here + off * (after - before + off * (after + before - 2.0F * here)) / 2.0F;
            if (!std::isnan(logRatio[i])) continue;
            outside.add(poses.pose(i));
            indices.push_back(i);
        }
        if (indices.empty()) return;
        std::vector<float> screened(indices.size());
        screen(outside.batch(), screened);
        for (std::size_t k = 0; k < indices.size(); ++k) logRatio[indices[k]] = screened[k];
    }

    void screen(const PoseBatch& poses, std::span<float> logRatio) const override {
        if (match_.few.x.empty()) return std::fill(logRatio.begin(), logRatio.end(), 0.0F);
        const Raster window =
            match_.prior->read(Grid::covering(poses.bounds.grown(Patch::kReach), match_.prior->cell()));
        correlateAtPoses(match_.few, MapWindow(window, 0, poses.origin), square(kLeastContrast), poses, logRatio);
        const Calibration calibration{kScreenSigma, 2.5F};
        for (float& value : logRatio)
            value = value == 0.0F
                        ? 0.0F
                        : kTempering * calibration.signal * (value / calibration.sigma - calibration.signal / 2.0F);
    }

private:
    ChannelMatch match_;
    std::optional<Volume> volume_;
};

/// The correlation over a window that is sized by the belief's covariance, averaged over the channels.
Volume correlationAround(const Belief& belief, const std::vector<ChannelMatch>& channels) {
    const double cell = channels.front().prior->cell();
    const auto reach = [&](int axis) {
        return std::clamp(static_cast<int>(3.5 * std::sqrt(belief.covariance(axis, axis)) / cell) + 2, kSmallestSearch,
                          kLargestSearch);
    };
    const int yawSteps =
        std::clamp(static_cast<int>(std::ceil(2.5 * std::sqrt(belief.covariance(2, 2)) / kYawStep)), 1, kMostYawSteps);
    const Vec2 corner = (belief.T_map_body.position() / cell).array().floor();
    const Grid shifts{(corner.x() - reach(0)) * cell, (corner.y() + reach(1) + 1) * cell, cell, 2 * reach(0) + 1,
                      2 * reach(1) + 1};
    const auto half = static_cast<int>(std::ceil(Patch::kReach / cell));

    Volume volume{Raster(shifts, 2 * yawSteps + 1), belief.T_map_body.yaw};
    std::ranges::fill(volume.surface.values, 0.0F);
    for (const ChannelMatch& channel : channels) {
        const Raster prior = channel.prior->read({shifts.west - half * cell, shifts.north + half * cell, cell,
                                                  shifts.columns + 2 * half, shifts.rows + 2 * half});
        forEachBlock(static_cast<std::size_t>(volume.surface.bands), 1, [&](std::size_t index, std::size_t) {
            const int band = static_cast<int>(index);
            Template turned = rasterised(channel.samples, volume.middleYaw + (band - yawSteps) * kYawStep, cell, half);
            if (!turned.normalise(0.0F)) return;
            std::vector<float> correlation(shifts.size());
            correlate(turned, prior, square(kLeastContrast), shifts.columns, shifts.rows, correlation);
            for (std::size_t i = 0; i < correlation.size(); ++i)
                volume.surface.band(band)[i] += correlation[i] / static_cast<float>(channels.size());
        });
    }
    return volume;
}

Calibration calibrationOf(const Raster& correlations) {
    const auto best = std::ranges::max_element(correlations.values);
    const auto band = static_cast<std::size_t>(best - correlations.values.begin()) / correlations.grid.size();
    // Most of the window is wrong places, so its median shows their spread.
    std::vector<float> magnitudes;
    for (const float correlation : correlations.band(static_cast<int>(band)))
        magnitudes.push_back(std::abs(correlation));
    Calibration calibration{std::max(0.07F, 1.48F * median(magnitudes))};
    calibration.signal = std::clamp(0.75F * std::atanh(std::min(*best, 0.97F)) / calibration.sigma, 2.1F, 5.0F);
    return calibration;
}

struct Summit {
    Pose2 T_map_body;
    double correlation = 0.0;
    Mat3 curvature;  // of Fisher's transform of the correlation, by east, north and yaw; positive
};

/// From a quadratic through the correlations about the best one; empty unless that has a summit close by.
std::optional<Summit> summitOf(const Volume& volume) {
    const Raster& surface = volume.surface;
    const Grid& grid = surface.grid;
    const auto best = static_cast<int>(std::ranges::max_element(surface.values) - surface.values.begin());
    const int column = best % grid.columns;
    const int row = best / grid.columns % grid.rows;
    const int band = std::clamp(best / grid.columns / grid.rows, 1, surface.bands - 2);
    if (!grid.contains(column - 1, row - 1) || !grid.contains(column + 1, row + 1)) return std::nullopt;

    using Step = Eigen::Vector3i;
    const auto at = [&](const Step& step) -> double {
        return std::atanh(std::clamp(surface.at(column + step.x(), row - step.y(), band + step.z()), -0.97F, 0.97F));
    };
    Vec3 gradient;
    Mat3 curvature;
    for (int i = 0; i < 3; ++i) {
        const Step a = Step::Unit(i);
        gradient[i] = (at(a) - at(-a)) / 2.0;
        curvature(i, i) = 2.0 * at(Step::Zero()) - at(a) - at(-a);
        for (int j = 0; j < i; ++j) {
            const Step b = Step::Unit(j);
            curvature(i, j) = curvature(j, i) = (at(a - b) + at(b - a) - at(a + b) - at(-a - b)) / 4.0;
        }
    }
    if (!(curvature(0, 0) > 0.0 && curvature.topLeftCorner<2, 2>().determinant() > 0.0 &&
          curvature.determinant() > 0.0))
        return std::nullopt;
    const Vec3 steps = curvature.inverse() * gradient;
    if (steps.cwiseAbs().maxCoeff() > 2.0) return std::nullopt;

    const Vec2 place = grid.centreOf(column, row) + grid.cell * steps.head<2>();
    const double yaw = volume.middleYaw + (band + steps.z() - (surface.bands - 1) / 2.0) * kYawStep;
    const auto perUnit = Vec3(1.0 / grid.cell, 1.0 / grid.cell, 1.0 / kYawStep).eval();
    return Summit{{place.x(), place.y(), wrapAngle(yaw)},
                  surface.values[static_cast<std::size_t>(best)],
                  perUnit.asDiagonal() * curvature * perUnit.asDiagonal()};
}

class ImageCue : public Cue {
public:
    ImageCue(const std::shared_ptr<const Layer>& image, double weakest)
        : weakest_(weakest),
          detail_(image->info().grid.cell),
          traits_(imageryTraits(image->info(), std::max(detail_, 0.5))),
          hasNir_(image->info().bandNamed("nir")) {
        const double cell = std::clamp(std::floor(detail_ / 2.0), 1.0, 4.0);
        for (const Channel channel : {Channel::Brightness, Channel::NearInfrared, Channel::Intensity})
            priors_.try_emplace(channel, image, channel, cell);
    }

    CueTraits traits() const override { return traits_; }

    Reading observe(const Observation& observation, const Belief& belief) override {
        if (!observation.patch) return {};
        std::vector<ChannelMatch> channels;
        addChannel(channels, *observation.patch, Channel::Brightness);
        if (hasNir_ || channels.empty()) addChannel(channels, *observation.patch, Channel::NearInfrared);
        if (channels.empty()) addChannel(channels, *observation.patch, Channel::Intensity);
        if (channels.empty()) return {};

        const double radius = ellipse95(belief.covariance.topLeftCorner<2, 2>()).major;
        if (radius > 2.0 * kLargestSearch * channels.front().prior->cell() ||
            belief.covariance(2, 2) > square(kMostYawSteps * kYawStep))
            return {std::make_shared<ImageLikelihood>(std::move(channels.front()), std::nullopt), std::nullopt};
        Volume volume = correlationAround(belief, channels);
        const std::optional<Summit> summit = summitOf(volume);
        const Calibration calibration = calibrationOf(volume.surface);
        CueFix fix = judge(volume, calibration);
        illustrate(fix, channels.front());
        Reading reading{std::make_shared<ImageLikelihood>(std::move(channels.front()), std::move(volume)),
                        std::move(fix)};

        // Smooth imagery correlates well at wrong places too, which says little of where the vehicle is not. But a
        // close match leaves residuals that are small and nearly independent, and those place it precisely.
        const double gain =
            summit ? kIndependentResiduals * std::pow(summit->correlation, 3) - calibration.gain() : 0.0;
        if (gain > 0.0 && reading.fix->accepted() && radius < kWidestSharpened) {
            reading.likelihood = sharpened(reading.likelihood, summit->T_map_body, gain * summit->curvature, belief);
            reading.fix->T_map_body = summit->T_map_body;
            reading.fix->covariance = (reading.fix->covariance.inverse() + gain * summit->curvature).inverse();
        }
        return reading;
    }

private:
    void addChannel(std::vector<ChannelMatch>& channels, const Patch& patch, Channel channel) const {
        const PriorTexture& prior = priors_.at(channel);
        Template samples = textureOf(patch, channel, prior.cell(), detail_);
        if (samples.x.size() < kFewestSamples || !Template(samples).normalise(kLeastContrast)) return;
        Template few = channels.empty()
                           ? thinned(textureOf(patch, channel, prior.cell(), std::max(detail_, 3.0)), 20.0F, 80)
                           : Template();
        if (!few.normalise(0.0F)) few = {};
        channels.push_back({&prior, std::move(samples), std::move(few)});
    }

    /// Turns the volume's correlations into log ratios, and finds their peak.
    CueFix judge(Volume& volume, const Calibration& calibration) const {
        Raster& surface = volume.surface;
        const auto best = static_cast<std::size_t>(std::ranges::max_element(surface.values) - surface.values.begin());
        const int band = static_cast<int>(best / surface.grid.size());
        const float score = surface.values[best];

        for (float& value : surface.values) value = value == 0.0F ? 0.0F : calibration.logRatio(value);

        const ScorePeak peak = *findPeak(surface, band);
        CueFix fix;
        fix.T_map_body = {peak.position.x(), peak.position.y(),
                          wrapAngle(volume.middleYaw + (band - (surface.bands - 1) / 2.0) * kYawStep)};
        fix.covariance.topLeftCorner<2, 2>() = peak.covariance;
        fix.covariance(2, 2) = square(kYawStep);
        fix.score = std::max(0.0F, score);
        fix.runnerUp = std::max(0.0F, std::tanh(calibration.sigma * (peak.runnerUp / (kTempering * calibration.signal) +
                                                                     calibration.signal / 2.0F)));
        if (score < weakest_)
            fix.refusal = Refusal::WeakCorrelation;
        else if (fix.runnerUp > 0.9 * fix.score)
            fix.refusal = Refusal::Ambiguous;
        else if (peak.onEdge)
            fix.refusal = Refusal::OnEdge;
        fix.surface = thumbnailOf(surface, band, true);
        // A refused peak attracts no particles, though the surface still rules places out.
        if (!fix.accepted())
            for (float& value : surface.values) value = std::min(value, score < weakest_ ? 0.0F : peak.runnerUp);
        return fix;
    }

    static void illustrate(CueFix& fix, const ChannelMatch& channel) {
        const double cell = channel.prior->cell();
        const auto half = static_cast<int>(std::ceil(Patch::kReach / cell));
        const Vec2 corner = (fix.T_map_body.position() / cell).array().floor();
        Raster seen({(corner.x() - half) * cell, (corner.y() + half + 1) * cell, cell, 2 * half + 1, 2 * half + 1});
        const Template turned = rasterised(channel.samples, fix.T_map_body.yaw, cell, half);
        for (std::size_t i = 0; i < turned.x.size(); ++i)
            seen.at(static_cast<int>(turned.x[i]), static_cast<int>(turned.y[i])) = turned.value[i];
        fix.patch = thumbnailOf(seen);
        fix.prior = thumbnailOf(channel.prior->read(seen.grid));
    }

    double weakest_;
    double detail_;
    CueTraits traits_;
    bool hasNir_;
    std::map<Channel, PriorTexture> priors_;
};

}  // namespace

std::vector<CueSetting> imageCueSettings() {
    return {kWeakest};
}

CueOffer makeImageCue(const Site& site, const Vehicle& vehicle, const CueConfig& config) {
    const std::shared_ptr<const Layer> image = site.layer(kImageLayer);
    if (!image) return {nullptr, "the site has no imagery"};
    if (vehicle.lidars.empty()) return {nullptr, "the vehicle has no lidar"};
    return {std::make_unique<ImageCue>(image, config.get<double>(kWeakest)), {}};
}

}  // namespace cairn

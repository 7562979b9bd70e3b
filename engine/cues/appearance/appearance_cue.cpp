#include "engine/cues/appearance/appearance_cue.hpp"

#include "engine/base/random.hpp"
#include "engine/cues/appearance/appearance_scoring.hpp"
#include "engine/cues/common_traits.hpp"
#include "engine/cues/derived_layer.hpp"
#include "engine/cues/pose_set.hpp"

namespace cairn {
namespace {

/// Successive patches show much the same ground with the same faults.
constexpr CueSetting kNewShare{{"appearance.new_share", "", 0.01, 1.0,
                                "What each patch counts for, against one that shares no ground with the last"},
                               0.25};
constexpr std::size_t kLeastCells = 30;
constexpr int kDecoys = 192;
constexpr double kDecoyReach = 40.0;

class AppearanceLikelihood : public Likelihood {
public:
    AppearanceLikelihood(const Layer& codes, AppearanceReading reading) : codes_(codes), reading_(std::move(reading)) {}

    void score(const PoseBatch& poses, std::span<float> logRatio) const override {
        scoreAppearance(reading_, codes_.read(poses.bounds.grown(Patch::kReach + 2.0 * Patch::kCell)), poses, logRatio);
    }

    /// Histograms reward any place of the right kind. Taking off what decoys nearby earn leaves a mean ratio of at
    /// most 1 at wrong places, so that a field does not confirm a pose in the wrong part of it.
    void discountSurroundings(const Vec2& centre, Random& random) {
        PoseSet decoys;
        decoys.origin = centre;
        for (int i = 0; i < kDecoys; ++i) {
            const double east = random.uniform(-kDecoyReach, kDecoyReach);
            const double north = random.uniform(-kDecoyReach, kDecoyReach);
            decoys.add({centre.x() + east, centre.y() + north, random.uniform(-kPi, kPi)});
        }
        std::vector<float> scores(decoys.size());
        score(decoys.batch(), scores);
        const float best = std::ranges::max(scores);
        float sum = 0.0F;
        for (const float value : scores) sum += std::exp(value - best);
        reading_.baseline = std::max(0.0F, best + std::log(sum / kDecoys));
    }

private:
    const Layer& codes_;
    AppearanceReading reading_;
};

class AppearanceCue : public Cue {
public:
    AppearanceCue(const Site& site, AppearanceModel model, double newShare)
        : model_(std::move(model)), newShare_(newShare) {
        const bool onImage =
            std::ranges::any_of(model_.pairs, [](const Histogram& pair) { return pair.prior != Feature::Height; });
        const auto layer = site.layer(onImage ? kImageLayer : kSurfaceLayer);
        const double resolution = layer ? std::max(Patch::kCell, layer->info().grid.cell) : Patch::kCell;
        traits_ = onImage && layer ? imageryTraits(layer->info(), resolution)
                                   : CueTraits{Sense::Shape, kSurfaceLayer, resolution};
        codes_ = deriveLayer(featureLayerInfo(site, {"codes"}),
                             [this, site](const Grid& grid) { return model_.codesOf(priorFeatures(site, grid)); });
    }

    CueTraits traits() const override { return traits_; }

    Reading observe(const Observation& observation, const Belief& belief) override {
        if (!observation.patch) return {};
        const std::vector<SeenCell> seen = seenCells(*observation.patch, AppearanceModel::kCellsScored, random_.bits());
        if (seen.size() < kLeastCells) return {};
        AppearanceReading reading(model_, seen);
        reading.temper = static_cast<float>(newShare_ * model_.temper);
        auto likelihood = std::make_shared<AppearanceLikelihood>(*codes_, std::move(reading));
        likelihood->discountSurroundings(belief.T_map_body.position(), random_);
        return {std::move(likelihood), std::nullopt};
    }

private:
    AppearanceModel model_;
    double newShare_;
    CueTraits traits_;
    std::shared_ptr<const Layer> codes_;
    Random random_{1};
};

}  // namespace

std::vector<CueSetting> appearanceCueSettings() {
    return {kNewShare};
}

CueOffer makeAppearanceCue(const Site& site, const Vehicle& vehicle, const CueConfig& config) {
    if (vehicle.lidars.empty()) return {nullptr, "the vehicle has no lidar"};
    const std::string name = learnedName(vehicle.name, "appearance.json");
    const auto stored = site.attachment(name);
    if (!stored) return {nullptr, "no appearance has been learned for this vehicle; run cairn train"};
    return {std::make_unique<AppearanceCue>(site, AppearanceModel::parse(*stored, (site.path() / name).string()),
                                            config.get<double>(kNewShare)),
            {}};
}

}  // namespace cairn

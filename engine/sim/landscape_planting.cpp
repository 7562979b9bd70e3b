#include "engine/base/statistics.hpp"
#include "engine/sim/landscape.hpp"

namespace cairn {
namespace {

constexpr double kYardRadius = 27.0;

class Planter {
public:
    Planter(Landscape& land, Random& random) : land_(land), random_(random), density_(land.noise(22.0, random)) {}

    void buildFarm() {
        const Vec2 gate = land_.circuit.front();
        const Vec2 along = (land_.circuit[3] - gate).normalized();
        const Pose2 T_land_gate{gate.x(), gate.y(), std::atan2(along.y(), along.x())};
        land_.yard = T_land_gate * Vec2(0.0, 14.0);
        land_.barns = {{T_land_gate * Pose2{0.0, 27.0, 0.0}, 24.0, 10.0, false},
                       {T_land_gate * Pose2{-16.0, 14.0, kPi / 2.0}, 13.0, 7.5, true},
                       {T_land_gate * Pose2{16.0, 15.0, kPi / 2.0}, 11.0, 6.0, true}};
    }

    /// Shrubs with a gap here and there, and now and then a tree that was left to grow.
    void hedge(const std::vector<Vec2>& border) {
        const double treeChance = random_.uniform(0.005, 0.06);
        for (const Vec2& place : border) {
            if (!land_.contains(place) || density_(land_.pixelOf(place)) < -1.45F) continue;
            plant(jittered(place, 0.3), random_.uniform(1.1, 1.9), random_.uniform(1.8, 3.0));
            if (random_.uniform() < treeChance) plantBroadleaf(jittered(place, 1.0), 1.1);
        }
    }

    void scatter() {
        constexpr double kSpacing = 4.5;
        for (double south = 2.0; south < land_.size; south += kSpacing) {
            for (double east = 2.0; east < land_.size; east += kSpacing) plantWhatGrowsAt(jittered({east, south}, 1.9));
        }
    }

    /// Clears a patch of wood beside the circuit.
    void fell() {
        const auto first = std::ranges::find_if(land_.trees, [&](const Tree& tree) {
            const auto near = [&](const Vec2& point) { return (point - tree.place).norm() < 12.0; };
            return wooded(tree.place) && std::ranges::any_of(land_.circuit, near);
        });
        if (first == land_.trees.end()) return;
        const Vec2 centre = first->place;
        for (Tree& tree : land_.trees)
            tree.felled = wooded(tree.place) && (tree.place - centre).norm() < 0.07 * land_.size;
    }

private:
    LandUse useAt(const Vec2& place) const {
        return land_.parcels[static_cast<std::size_t>(land_.parcelOf(land_.pixelOf(place)))].use;
    }

    bool wooded(const Vec2& place) const {
        return useAt(place) == LandUse::Wood || useAt(place) == LandUse::Plantation;
    }

    Vec2 jittered(const Vec2& place, double reach) {
        const double east = random_.uniform(-reach, reach);
        return place + Vec2(east, random_.uniform(-reach, reach));
    }

    void plantWhatGrowsAt(const Vec2& place) {
        if (!land_.contains(place)) return;
        const cv::Point pixel = land_.pixelOf(place);
        const double chance = random_.uniform();
        const double density = density_(pixel);
        const LandUse use = useAt(place);
        if (land_.toStream(pixel) < 7.0F) {
            if (land_.toStream(pixel) > 2.0F && chance < 0.2 + 0.25 * density) plantBroadleaf(place, 0.85);
        } else if (use == LandUse::Plantation) {
            plant(place, random_.uniform(2.6, 3.4), 13.0 + density + random_.uniform(-1.5, 1.5), true);
        } else if (use == LandUse::Wood) {
            if (chance < 0.68 + 0.2 * density) plantBroadleaf(place, 1.0);
        } else if (use == LandUse::Rough) {
            if (chance < 0.04 + 0.16 * density) plant(place, random_.uniform(1.0, 2.6), random_.uniform(1.0, 3.0));
        } else if (use == LandUse::Pasture && chance < 0.004) {
            plantBroadleaf(place, 1.25);
        }
    }

    void plantBroadleaf(const Vec2& place, double vigour) {
        const double radius = vigour * random_.uniform(2.8, 5.6);
        plant(place, radius, radius * random_.uniform(2.0, 2.9));
    }

    void plant(const Vec2& place, double radius, double height, bool conifer = false) {
        const auto tint = static_cast<float>(random_.uniform());
        if (!land_.contains(place) || land_.toTrack(land_.pixelOf(place)) < radius + 2.2) return;
        if ((place - land_.yard).norm() < kYardRadius) return;
        land_.trees.push_back({place, radius, height, tint, conifer});
    }

    Landscape& land_;
    Random& random_;
    cv::Mat1f density_;
};

}  // namespace

void plantLandscape(Landscape& land, const std::vector<std::vector<Vec2>>& borders, Random& random) {
    Planter planter(land, random);
    planter.buildFarm();
    for (const auto& border : borders) planter.hedge(border);
    planter.scatter();
    planter.fell();
}

}  // namespace cairn

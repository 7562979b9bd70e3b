#include "engine/cues/cloud/voxel_matcher.hpp"

#include "engine/base/lru_cache.hpp"
#include "engine/base/statistics.hpp"
#include "engine/registration/icp.hpp"
#include "engine/registration/ndt.hpp"
#include "engine/site/cloud/voxel_prior.hpp"

namespace cairn {
namespace {

constexpr double kTile = 32.0;
constexpr float kFarthestPoint = 60.0F;
constexpr float kPairingReach = 1.5F;
constexpr float kVoxelsInACube = 5.0F;  // along its side, for NDT
constexpr std::size_t kFewestInliers = 50;
constexpr std::size_t kMostTiles = 36;

// How far a surface may have moved since it was mapped, in metres. Vegetation grows and sways; the ground stays.
constexpr float kGroundSigma = 0.12F;
constexpr float kStructureSigma = 0.15F;

const RegistrationOptions kOptions{.kernel = {RobustKernel::Shape::GemanMcClure, 2.5},
                                   .firstWidening = 4.0,
                                   .maxIterations = 20,
                                   .tolerance = 0.005,
                                   .rematchAfter = 0.1F,
                                   .tiltSigma = radians(0.3),  // an IMU's degree, against points counted ten times over
                                   .degenerateShare = 1e-3,  // slopes that vary by under 3 % are mostly the map's noise
                                   .correlationLength = 8.0};

const RegistrationOptions kCoarseOptions{.kernel = {RobustKernel::Shape::Welsch, 3.0},
                                         .firstWidening = 8.0,
                                         .maxIterations = 10,
                                         .tolerance = 0.05,
                                         .rematchAfter = 0.2F,
                                         .tiltSigma = kOptions.tiltSigma,
                                         .degenerateShare = kOptions.degenerateShare};

struct Tile {
    Vec3 origin;
    NdtLevel cubes;
    PlaneTarget planes;
    Raster ground;  // from the origin's height
};

Tile readTile(const Site& site, const Bounds& bounds) {
    const VoxelPrior prior = VoxelPrior::read(site, bounds.grown(kPairingReach));
    Raster ground(Grid::covering(bounds, std::max(1.0, prior.spacing)));
    std::vector<Eigen::Vector3f> points;
    std::vector<Eigen::Vector3f> normals;
    points.reserve(prior.voxels.size());
    normals.reserve(prior.voxels.size());
    for (const Voxel& voxel : prior.voxels) {
        const bool onGround = voxel.kind == VoxelKind::Ground;
        points.push_back(voxel.position);
        normals.emplace_back(voxel.normal /
                             std::sqrt(square(onGround ? kGroundSigma : kStructureSigma) + square(voxel.roughness)));
        const Vec2 place = prior.origin.head<2>() + voxel.position.head<2>().cast<double>();
        const Eigen::Vector2i at = (ground.grid.pixelOf(place).array() + 1.5).cast<int>() - 1;
        if (onGround && ground.grid.contains(at.x(), at.y())) ground.at(at.x(), at.y()) = voxel.position.z();
    }
    const auto spacing = static_cast<float>(prior.spacing);
    NdtLevel cubes(points, kVoxelsInACube * std::max(1.0F, spacing));
    return {prior.origin, std::move(cubes),
            PlaneTarget(std::move(points), std::move(normals), spacing, std::max(kPairingReach, spacing)),
            std::move(ground)};
}

/// A square of tiles, in a frame with the site's axes and its own origin.
class Neighbourhood : public RegistrationTarget {
public:
    Vec3 origin = Vec3::Zero();
    Grid grid;
    bool coarse = false;                             // draws points to the cubes of NDT instead of the planes of ICP
    std::vector<std::shared_ptr<const Tile>> tiles;  // null where no point lies

    const Tile* tileAt(const Vec2& place) const {
        const Eigen::Array2d pixel = grid.pixelOf(place).array() + 0.5;
        if (!(pixel.minCoeff() >= 0.0 && pixel.x() < grid.columns && pixel.y() < grid.rows)) return nullptr;
        return tiles[grid.index(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()))].get();
    }

    std::optional<Attractor> attractorOf(const Eigen::Vector3f& place) const override {
        const Tile* tile = tileAt(origin.head<2>() + place.head<2>().cast<double>());
        if (tile == nullptr) return std::nullopt;
        const Eigen::Vector3f toTile = (origin - tile->origin).cast<float>();
        std::optional<Attractor> attractor =
            coarse ? tile->cubes.attractorOf(place + toTile) : tile->planes.attractorOf(place + toTile);
        if (attractor) attractor->mean -= toTile;
        return attractor;
    }
};

/// The height of the level frame that lays the most points on the ground: the middle of the densest layer of gaps.
std::optional<double> heightOf(std::vector<double> gaps) {
    constexpr double kLayer = 0.5;
    if (gaps.size() < kFewestInliers) return std::nullopt;
    std::ranges::sort(gaps);
    std::span<const double> densest;
    for (auto low = gaps.begin(), high = low; high != gaps.end(); ++high) {
        while (*high - *low > kLayer) ++low;
        if (high + 1 - low >= std::ssize(densest)) densest = {low, high + 1};
    }
    return densest[densest.size() / 2];
}

/// Points are far from independent, so the covariance is that which they claim, scaled, plus that which their squares
/// show by disagreeing. The sum is inverted without inverting the information, which may be singular.
Mat3 calibratedInformation(const Registration& registration) {
    constexpr double kOwnScale = 4.0;
    constexpr double kSharedScale = 4.0;
    const Mat3& own = registration.planarInformation;
    const Mat3 information =
        own * (kOwnScale * Mat3::Identity() + kSharedScale * registration.sharedError * own).inverse();
    return (information + information.transpose()) / 2.0;
}

}  // namespace

class VoxelMatcher::Tiles {
public:
    explicit Tiles(Site site) : site_(std::move(site)) {}

    /// The tiles under the places.
    Neighbourhood under(const std::vector<Vec2>& places) {
        Bounds bounds;
        for (const Vec2& place : places) bounds.include(place);
        Neighbourhood near;
        near.grid = Grid::covering(bounds.grown(kPairingReach), kTile);
        near.tiles.resize(near.grid.size());
        for (const Vec2& place : places) {
            const Eigen::Vector2i at = (near.grid.pixelOf(place).array() + 0.5).cast<int>();
            std::shared_ptr<const Tile>& tile = near.tiles[near.grid.index(at.x(), at.y())];
            if (tile == nullptr) tile = tileAround(near.grid.centreOf(at.x(), at.y()));
        }
        return near;
    }

    const Bounds& bounds() const { return site_.bounds(); }

private:
    std::shared_ptr<const Tile> tileAround(const Vec2& centre) {
        return tiles_.findOrMake({centre.x(), centre.y()},
                                 [&] { return readTile(site_, Bounds::around(centre, kTile / 2.0)); });
    }

    Site site_;
    LruCache<std::pair<double, double>, Tile> tiles_{kMostTiles};
};

VoxelMatcher::VoxelMatcher(Site site) : tiles_(std::make_unique<Tiles>(std::move(site))) {}
VoxelMatcher::~VoxelMatcher() = default;

std::optional<VoxelMatch> VoxelMatcher::refine(std::span<const Eigen::Vector3f> cloudInLevelFrame, const Pose2& guess,
                                               double doubt) {
    const Pose3 start = poseFromXyzRpy(Vec3::Zero(), {0.0, 0.0, guess.yaw});
    std::vector<Eigen::Vector3f> cloud;
    std::vector<Vec2> places;
    for (const Eigen::Vector3f& point : cloudInLevelFrame) {
        const Vec2 place = guess.position() + (start * point.cast<double>()).head<2>();
        if (!(point.norm() < kFarthestPoint) || !tiles_->bounds().contains(place)) continue;
        cloud.push_back(point);
        places.push_back(place);
    }
    if (cloud.size() < kFewestInliers) return std::nullopt;

    Neighbourhood near = tiles_->under(places);
    std::vector<double> gaps;
    for (std::size_t i = 0; i < cloud.size(); ++i) {
        const Tile& tile = *near.tileAt(places[i]);
        if (const float ground = tile.ground.nearest(places[i]); !std::isnan(ground))
            gaps.push_back(tile.origin.z() + ground - cloud[i].z());
    }
    const std::size_t mapped = gaps.size();
    const std::optional<double> height = heightOf(std::move(gaps));
    if (!height) return std::nullopt;
    near.origin = {guess.x, guess.y, *height};

    std::optional<Pose3> roughly;
    if (doubt > kPairingReach) {
        near.coarse = true;
        roughly = registerCloud(near, cloud, start, kCoarseOptions).T_target_source;
        near.coarse = false;
    }
    const Registration registration = registerCloud(near, cloud, start, kOptions, roughly);
    if (registration.inliers < kFewestInliers) return std::nullopt;

    const Vec3 position = near.origin + registration.T_target_source.translation();
    const Vec3 rpy = rpyFromRotation(registration.T_target_source.linear());
    // Points over the map that found nothing near them count against the match.
    const auto overMap = static_cast<double>(std::max(registration.matched, mapped));
    return VoxelMatch{{position.x(), position.y(), rpy.z()},
                      calibratedInformation(registration),
                      registration.score * static_cast<double>(registration.matched) / overMap,
                      registration.verticalShare,
                      position.z(),
                      rpy.head<2>()};
}

}  // namespace cairn

#include "engine/site/cloud/cloud_alignment.hpp"

#include <pcl/kdtree/kdtree_flann.h>

#include "engine/base/statistics.hpp"
#include "engine/site/cloud/voxel_prior.hpp"

namespace cairn {
namespace {

constexpr int kPatchesAcross = 6;
constexpr double kWidestPatch = 60.0;
constexpr std::size_t kPointsPerPatch = 600;
constexpr int kSearchSteps = 25;  // to each side

/// Some of the cloud's points, and the DEM around them.
struct Patch {
    std::vector<Vec3> points;
    Raster dem;
};

std::vector<Vec3> samplePoints(const VoxelPrior& cloud, const Bounds& window, bool groundOnly) {
    Raster tops(Grid::covering(window.grown(1.0), std::max(1.0, cloud.spacing)));
    std::vector<Vec3> points;
    for (const Voxel& voxel : cloud.voxels) {
        if (groundOnly && voxel.kind != VoxelKind::Ground) continue;
        const Vec3& point = points.emplace_back(cloud.origin + voxel.position.cast<double>());
        const Eigen::Vector2i at = tops.grid.pixelOf(point.head<2>()).array().round().cast<int>();
        tops.at(at.x(), at.y()) = std::fmax(tops.at(at.x(), at.y()), static_cast<float>(point.z()));
    }
    if (!groundOnly)
        std::erase_if(points, [&](const Vec3& point) { return point.z() < tops.nearest(point.head<2>()) - 0.5; });
    std::vector<Vec3> sample;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / kPointsPerPatch) sample.push_back(points[i]);
    return sample;
}

std::vector<Patch> readPatches(const Site& site, const Bounds& shared, const Layer& dem, double reach,
                               const Progress& progress) {
    std::vector<Patch> patches;
    const Vec2 step = Vec2(shared.width(), shared.height()) / kPatchesAcross;
    for (int i = 0; i < square(kPatchesAcross) && !shared.empty(); ++i) {
        progress.step("Sampling the cloud", static_cast<double>(i) / square(kPatchesAcross));
        const Vec2 place = Eigen::Vector2i(i % kPatchesAcross, i / kPatchesAcross).cast<double>().array() + 0.5;
        const Bounds window = Bounds::around(Vec2(shared.west, shared.south) + step.cwiseProduct(place),
                                             std::min(kWidestPatch, step.minCoeff()) / 2.0);
        std::vector<Vec3> points =
            samplePoints(VoxelPrior::readStored(site, window), window, dem.info().name == kGroundLayer);
        if (!points.empty())
            patches.push_back({std::move(points), dem.read(window.grown(reach + 4.0 * dem.info().grid.cell),
                                                           std::max(0.5, reach / 200.0))});
    }
    return patches;
}

struct Fit {
    Vec3 shift = Vec3::Zero();
    double spread =
        std::numeric_limits<double>::infinity();  // mean distance of the height differences from their median
    double overlap = 0.0;
};

Fit fitAt(const std::vector<Patch>& patches, const Vec2& shift, std::size_t stride) {
    constexpr double kCap = 3.0;
    std::vector<double> gaps;
    double tried = 0.0;
    for (const Patch& patch : patches)
        for (std::size_t i = 0; i < patch.points.size(); i += stride, ++tried) {
            const double gap = patch.dem.bilinear(patch.points[i].head<2>() + shift) - patch.points[i].z();
            if (!std::isnan(gap)) gaps.push_back(gap);
        }
    if (gaps.size() < 50 || static_cast<double>(gaps.size()) < 0.2 * tried) return {};
    Fit fit{{shift.x(), shift.y(), median(gaps)}, 0.0, static_cast<double>(gaps.size()) / tried};
    for (const double gap : gaps)
        fit.spread += std::min(std::abs(gap - fit.shift.z()), kCap) / static_cast<double>(gaps.size());
    return fit;
}

/// The DEM's nodes with their normals, for nearest-neighbour searches.
class DemCloud {
public:
    DemCloud(const Raster& dem, const Vec3& origin) : origin_(origin) {
        const auto nodes = std::make_shared<pcl::PointCloud<pcl::PointXYZ>>();
        for (int row = 1; row < dem.grid.rows - 1; ++row)
            for (int column = 1; column < dem.grid.columns - 1; ++column) {
                const Vec3 normal(dem.at(column - 1, row) - dem.at(column + 1, row),
                                  dem.at(column, row + 1) - dem.at(column, row - 1), 2.0 * dem.grid.cell);
                const Vec3 node = (Vec3() << dem.grid.centreOf(column, row), dem.at(column, row)).finished();
                if (!(normal + node).allFinite()) continue;
                planes_.emplace_back(node, normal.normalized());
                nodes->push_back(local(node));
            }
        if (!planes_.empty()) tree_.setInputCloud(nodes);
    }

    /// The nearest node and its normal, unless it is farther than `reach`.
    const std::pair<Vec3, Vec3>* nearest(const Vec3& place, double reach) {
        const bool found = !planes_.empty() && tree_.nearestKSearch(local(place), 1, index_, distance_) == 1 &&
                           distance_[0] < square(reach);
        return found ? &planes_[static_cast<std::size_t>(index_[0])] : nullptr;
    }

private:
    pcl::PointXYZ local(const Vec3& place) const {
        const Eigen::Vector3f near = (place - origin_).cast<float>();
        return {near.x(), near.y(), near.z()};
    }

    Vec3 origin_;
    std::vector<std::pair<Vec3, Vec3>> planes_;
    pcl::KdTreeFLANN<pcl::PointXYZ> tree_;
    pcl::Indices index_;
    std::vector<float> distance_;
};

/// Point-to-plane ICP over a translation. How far the patches pull apart gives the uncertainty.
CloudAlignment refine(const std::vector<Patch>& patches, const Fit& start, const Progress& progress) {
    constexpr int kIterations = 25;
    std::vector<DemCloud> dems;
    dems.reserve(patches.size());
    for (const Patch& patch : patches) dems.emplace_back(patch.dem, patch.points[0]);
    CloudAlignment result{.shift = start.shift, .overlap = start.overlap, .declined = ""};
    const double scale = std::max(0.05, 3.0 * start.spread);
    for (int iteration = 0; iteration < kIterations; ++iteration) {
        progress.step("Aligning the cloud", static_cast<double>(iteration) / kIterations);
        Mat3 hessian = 1e-9 * Mat3::Identity();
        Mat3 scatter = Mat3::Zero();
        Vec3 gradient = Vec3::Zero();
        Vec2 squares(0.0, 1e-9);
        for (std::size_t i = 0; i < patches.size(); ++i) {
            Vec3 pull = Vec3::Zero();
            for (const Vec3& point : patches[i].points) {
                const auto* plane = dems[i].nearest(point + result.shift, patches[i].dem.grid.cell + 2.0 * scale);
                if (plane == nullptr) continue;
                const auto& [node, normal] = *plane;
                const double residual = normal.dot(point + result.shift - node);
                const double weight = 1.0 / (1.0 + square(residual / scale));
                hessian += weight * normal * normal.transpose();
                pull += weight * residual * normal;
                squares += Vec2(square(residual), 1.0);
            }
            gradient += pull;
            scatter += pull * pull.transpose();
        }
        const Mat3 inverse = hessian.inverse();
        result.shift -= inverse * gradient;
        result.rms = std::sqrt(squares.x() / squares.y());
        const Mat3 covariance = inverse * scatter * inverse + square(scale) * inverse;
        result.sigma = ellipse95(covariance.topLeftCorner<2, 2>()).major / std::sqrt(kChiSquare95);
    }
    return result;
}

}  // namespace

CloudAlignment alignCloudToDem(const Site& site, const std::string& demLayer, double reach, const Progress& progress) {
    const std::optional<StoredCloudInfo> cloud = storedCloudInfo(site);
    if (!cloud) throw Error(site.path().string(), "has no stored cloud", "build it with --cloud");
    const std::shared_ptr<const Layer> dem = site.layer(demLayer);
    if (!dem) throw Error(site.path().string(), "has no layer '" + demLayer + "'", "see `cairn map info`");
    const std::vector<Patch> patches =
        readPatches(site, cloud->bounds.intersection(dem->info().grid.bounds()), *dem, reach, progress);

    const double step = reach / kSearchSteps;
    Fit best;
    std::vector<double> spreads;
    for (int north = -kSearchSteps; north <= kSearchSteps; ++north) {
        progress.step("Searching for the cloud's shift", (north + kSearchSteps) / (2.0 * kSearchSteps));
        for (int east = -kSearchSteps; east <= kSearchSteps; ++east) {
            const Fit fit = fitAt(patches, step * Vec2(east, north), 6);
            if (fit.overlap > 0.0) spreads.push_back(fit.spread);
            if (fit.spread < best.spread) best = fit;
        }
    }
    if (spreads.empty() || patches.size() < 4) return {.declined = "the cloud and the DEM hardly overlap"};

    CloudAlignment result = refine(patches, best, progress);
    const double cell = dem->info().grid.cell;
    if (!(result.shift.head<2>().lpNorm<Eigen::Infinity>() < reach - step / 2.0))
        result.declined = "the best match lies at the edge of the search; widen it";
    else if (!(fitAt(patches, result.shift.head<2>(), 6).spread < 0.6 * median(spreads)))
        result.declined = "no shift fits clearly better than the others";
    else if (!(result.sigma < std::max(0.5, cell / 2.0)))
        result.declined = "the terrain is too even to fix the shift";
    return result;
}

}  // namespace cairn

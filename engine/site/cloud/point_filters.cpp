#include "engine/site/cloud/point_filters.hpp"

#include <pcl/common/centroid.h>
#include <pcl/features/feature.h>
#include <pcl/filters/radius_outlier_removal.h>
#include <pcl/kdtree/kdtree_flann.h>

#include <boost/sort/spreadsort/integer_sort.hpp>
#include <unordered_map>

#include "engine/geo/voxel_thinner.hpp"

namespace cairn::cloud {
namespace {

using ColouredCloud = pcl::PointCloud<pcl::PointXYZRGB>;

/// A point, and the number of its cube when cubes are counted eastwards, then northwards, then upwards.
struct RankedPoint {
    std::uint64_t rank;
    const BlockPoint* point;

    bool operator<(const RankedPoint& other) const { return rank < other.rank; }
};

/// The points of one footing in the order of their cubes, which is the order of the voxels in a stored tile.
std::vector<RankedPoint> inCubeOrder(std::span<const BlockPoint> points, Footing footing, float side) {
    using Cube = Eigen::Matrix<std::int64_t, 3, 1>;
    const auto cubeUnder = [&](const BlockPoint& point) -> Cube {
        return CubeTable::cubeOf(point.position * (1.0F / side)).cast<std::int64_t>();
    };
    std::vector<RankedPoint> ranked;
    Eigen::AlignedBox<std::int64_t, 3> box;
    for (const BlockPoint& point : points) {
        if (point.footing != footing) continue;
        ranked.push_back({0, &point});
        box.extend(cubeUnder(point));
    }
    if (ranked.empty()) return ranked;
    const Cube across = box.sizes() + Cube::Ones();
    const Cube strides(1, across.x(), across.x() * across.y());
    for (RankedPoint& each : ranked)
        each.rank = static_cast<std::uint64_t>(strides.dot(cubeUnder(*each.point) - box.min()));
    boost::sort::spreadsort::integer_sort(ranked.begin(), ranked.end(),
                                          [](const RankedPoint& each, unsigned bits) { return each.rank >> bits; });
    return ranked;
}

ColouredCloud::Ptr centroids(std::span<const BlockPoint> points, Footing footing, double size) {
    using Thinner = VoxelThinner<6>;  // the place, then red, green and blue
    const std::vector<RankedPoint> ranked = inCubeOrder(points, footing, static_cast<float>(size));
    Thinner thinner(static_cast<float>(size), ranked.size());
    for (const RankedPoint& each : ranked) {
        const Eigen::Map<const Eigen::Matrix<std::uint8_t, 3, 1>> colour(each.point->levels.data());
        thinner.add((Thinner::Point() << each.point->position, colour.cast<float>()).finished());
    }
    const auto cloud = std::make_shared<ColouredCloud>();
    for (const Thinner::Point& mean : thinner.centroids()) {
        const Eigen::Matrix<std::uint8_t, 3, 1> colour = mean.tail<3>().cast<std::uint8_t>();
        cloud->push_back({mean[0], mean[1], mean[2], colour[0], colour[1], colour[2]});
    }
    return cloud;
}

void addVoxels(const ColouredCloud::Ptr& cloud, VoxelKind kind, double size, std::vector<Voxel>& voxels) {
    constexpr unsigned kNeighbours = 10;
    if (cloud->empty()) return;
    pcl::KdTreeFLANN<pcl::PointXYZRGB> tree(false);
    tree.setInputCloud(cloud);
    pcl::Indices near;
    std::vector<float> distances;
    for (const pcl::PointXYZRGB& point : *cloud) {
        Voxel voxel{.position = point.getVector3fMap(),
                    .roughness = static_cast<float>(size),
                    .colour = {point.r, point.g, point.b},
                    .kind = kind};
        if (tree.nearestKSearch(point, kNeighbours, near, distances) >= 4) {
            Eigen::Matrix3f covariance;
            Eigen::Vector4f centre;
            pcl::computeMeanAndCovarianceMatrix(*cloud, near, covariance, centre);
            Eigen::Vector3f normal;
            float curvature = 0.0F;
            pcl::solvePlaneParameters(covariance, normal.x(), normal.y(), normal.z(), curvature);
            if (normal.allFinite()) {
                voxel.normal = normal.z() < 0.0F ? -normal : normal;
                voxel.roughness = std::sqrt(curvature * covariance.trace());
            }
            if (kind == VoxelKind::Top && voxel.normal.z() < 0.5F && curvature < 0.03F) voxel.kind = VoxelKind::Wall;
        }
        voxels.push_back(voxel);
    }
}

}  // namespace

void removeOutliers(std::vector<BlockPoint>& points, double radius) {
    // Points that share a small cube are neighbours for sure, which spares nearly all searches.
    constexpr int kNeighbours = 2;
    const auto side = static_cast<float>(radius / std::sqrt(3.0));
    std::unordered_map<std::uint64_t, int> crowds;
    for (const BlockPoint& point : points) ++crowds[cubeOf(point.position, side)];
    const auto suspects = std::make_shared<pcl::Indices>();
    for (std::size_t i = 0; i < points.size(); ++i)
        if (points[i].footing != Footing::Ground && crowds[cubeOf(points[i].position, side)] <= kNeighbours)
            suspects->push_back(static_cast<pcl::index_t>(i));
    if (suspects->empty()) return;

    const auto cloud = std::make_shared<pcl::PointCloud<pcl::PointXYZ>>();
    cloud->reserve(points.size());
    for (const BlockPoint& point : points)
        cloud->push_back({point.position.x(), point.position.y(), point.position.z()});
    pcl::RadiusOutlierRemoval<pcl::PointXYZ> filter;
    filter.setInputCloud(cloud);
    filter.setIndices(suspects);
    filter.setRadiusSearch(radius);
    filter.setMinNeighborsInRadius(kNeighbours);
    filter.setNegative(true);
    pcl::Indices strays;
    filter.filter(strays);
    for (const pcl::index_t stray : strays) points[static_cast<std::size_t>(stray)].position.z() = NAN;
    std::erase_if(points, [](const BlockPoint& point) { return std::isnan(point.position.z()); });
}

std::vector<Voxel> voxelise(std::span<const BlockPoint> points, double size) {
    std::vector<Voxel> voxels;
    addVoxels(centroids(points, Footing::Ground, size), VoxelKind::Ground, size, voxels);
    addVoxels(centroids(points, Footing::Above, size), VoxelKind::Top, size, voxels);
    return voxels;
}

}  // namespace cairn::cloud

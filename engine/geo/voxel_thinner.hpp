#pragma once

#include <span>
#include <vector>

#include "engine/geo/cube_table.hpp"

namespace cairn {

/// Thins points to their mean in each cube of a lattice. A point is x, y and z, and then any other channels that are
/// to be averaged with them, such as its colour.
template <int Channels = 3>
class VoxelThinner {
public:
    using Point = Eigen::Matrix<float, Channels, 1>;

    /// `most` bounds the number of points. `corner` is that of any one cube.
    VoxelThinner(float side, std::size_t most, const Eigen::Vector3f& corner = Eigen::Vector3f::Zero())
        : cubesPerMetre_(1.0F / side), corner_(corner), cubes_(most) {}

    /// Leaves out a point that is not finite, or is a million cubes from the corner.
    void add(const Point& point) {
        const Eigen::Vector3f inCubes = (point.template head<3>() - corner_) * cubesPerMetre_;
        if (!CubeTable::reaches(inCubes)) return;
        const std::uint32_t number = cubes_.insert(CubeTable::cubeOf(inCubes));
        if (number == sums_.size()) sums_.emplace_back();
        sums_[number].total += point;
        sums_[number].count += 1.0F;
    }

    /// In the order in which their cubes were first met.
    std::vector<Point> centroids() const {
        std::vector<Point> means;
        means.reserve(sums_.size());
        for (const Sum& sum : sums_) means.emplace_back(sum.total / sum.count);
        return means;
    }

private:
    struct Sum {
        Point total = Point::Zero();
        float count = 0.0F;
    };

    float cubesPerMetre_;
    Eigen::Vector3f corner_;
    CubeTable cubes_;
    std::vector<Sum> sums_;
};

/// The centroid of the points in each cube.
inline std::vector<Eigen::Vector3f> thinned(std::span<const Eigen::Vector3f> points, float side) {
    VoxelThinner<> thinner(side, points.size());
    for (const Eigen::Vector3f& point : points) thinner.add(point);
    return thinner.centroids();
}

}  // namespace cairn

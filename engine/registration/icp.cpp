#include "engine/registration/icp.hpp"

#include <Eigen/Eigenvalues>

#include "engine/base/parallel.hpp"
#include "engine/base/statistics.hpp"
#include "engine/geo/voxel_thinner.hpp"

namespace cairn {
namespace {

using Cloud = std::vector<Eigen::Vector3f>;

Eigen::Vector3f scaledNormalOf(CloudView points, std::span<const ColumnIndex::Neighbour> near, float noise) {
    if (near.size() < 5) return Eigen::Vector3f::Zero();
    Eigen::Vector3f sum = Eigen::Vector3f::Zero();
    Eigen::Matrix3f squares = Eigen::Matrix3f::Zero();
    for (const ColumnIndex::Neighbour& neighbour : near) {
        const Eigen::Vector3f offset = points[neighbour.index] - points[near[0].index];
        sum += offset;
        squares.noalias() += offset * offset.transpose();
    }
    const auto count = static_cast<float>(near.size());
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> eigen;
    eigen.computeDirect((squares - sum * sum.transpose() / count) / count);
    if (eigen.eigenvalues()[1] < square(noise)) return Eigen::Vector3f::Zero();  // a line, such as one ring of a lidar
    return eigen.eigenvectors().col(0) / std::sqrt(std::max(eigen.eigenvalues()[0], 0.0F) + square(noise));
}

Cloud scaledNormalsOf(CloudView points, const ColumnIndex& index, float spacing) {
    Cloud normals(points.size());
    forEachBlock(points.size(), 1024, [&](std::size_t begin, std::size_t end) {
        std::array<ColumnIndex::Neighbour, 10> near;
        for (std::size_t i = begin; i < end; ++i) {
            const std::size_t count = index.nearest(points[i], 6.0F * spacing, near);
            normals[i] = scaledNormalOf(points, std::span(near).first(count), 0.12F * spacing);
        }
    });
    return normals;
}

}  // namespace

PlaneTarget::PlaneTarget(std::vector<Eigen::Vector3f> points, std::vector<Eigen::Vector3f> scaledNormals, float side,
                         float reach)
    : points_(std::move(points)), scaledNormals_(std::move(scaledNormals)), index_(points_, side), reach_(reach) {}

PlaneTarget PlaneTarget::fitted(CloudView points, float spacing, float reach) {
    PlaneTarget target({points.begin(), points.end()}, {}, 2.0F * spacing, reach);
    target.scaledNormals_ = scaledNormalsOf(points, target.index_, spacing);
    return target;
}

std::optional<Attractor> PlaneTarget::attractorOf(const Eigen::Vector3f& place) const {
    ColumnIndex::Neighbour found;
    if (index_.nearest(place, reach_, {&found, 1}) == 0) return std::nullopt;
    const Eigen::Vector3f& normal = scaledNormals_[found.index];
    if (normal.isZero()) return std::nullopt;
    return Attractor{points_[found.index], normal * normal.transpose()};
}

std::optional<Attractor> PlaneTarget::attractorOfPlane(const Eigen::Vector3f& place,
                                                       const Eigen::Vector3f& scaledNormal) const {
    ColumnIndex::Neighbour found;
    if (scaledNormal.isZero() || index_.nearest(place, reach_ / 2.0F, {&found, 1}) == 0) return std::nullopt;
    const Eigen::Vector3f& own = scaledNormals_[found.index];
    if (own.isZero()) return std::nullopt;
    // Normals that disagree make a short mean, and so a weak pull.
    const Eigen::Vector3f mean =
        (own.normalized() + std::copysign(1.0F, own.dot(scaledNormal)) * scaledNormal.normalized()) / 2.0F;
    const float variance = 1.0F / own.squaredNorm() + 1.0F / scaledNormal.squaredNorm();
    return Attractor{points_[found.index], mean * mean.transpose() / variance};
}

Icp::Icp(CloudView target, float spacing, float reach)
    : planes_(PlaneTarget::fitted(thinned(target, spacing), spacing, reach)), spacing_(spacing) {}

Registration Icp::align(CloudView source, const Pose3& guess, RegistrationOptions options) const {
    options.kernel = {RobustKernel::Shape::GemanMcClure, 12.0};
    options.firstWidening = 8.0;
    options.tolerance = 0.1 * spacing_;
    options.rematchAfter = 0.2F * spacing_;
    const Registration rough = registerCloud(planes_, thinned(source, 4.0F * spacing_), guess, options);

    options.kernel.width = 16.0;
    options.firstWidening = 1.0;
    options.tolerance = 0.005 * spacing_;
    options.rematchAfter = 0.1F * spacing_;
    const Cloud points = thinned(source, spacing_);
    const Cloud normals = scaledNormalsOf(points, ColumnIndex(points, 2.0F * spacing_), spacing_);
    Registration result = registerCloud(planes_, points, guess, options, rough.T_target_source, normals);
    result.iterations += rough.iterations;
    return result;
}

}  // namespace cairn

#include "engine/registration/ndt.hpp"

#include <Eigen/Eigenvalues>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

/// Sums about the first point, which keeps floats exact enough.
struct Moments {
    Eigen::Vector3f first;
    Eigen::Vector3f sum = Eigen::Vector3f::Zero();
    Eigen::Matrix3f squares = Eigen::Matrix3f::Zero();
    float count = 0.0F;

    void add(const Eigen::Vector3f& point) {
        const Eigen::Vector3f offset = point - first;
        sum += offset;
        squares.noalias() += offset * offset.transpose();
        count += 1.0F;
    }

    void add(const Moments& other) {
        const Eigen::Vector3f offset = other.first - first;
        const Eigen::Vector3f moved = other.sum + other.count * offset;
        squares += other.squares + moved * offset.transpose() + offset * other.sum.transpose();
        sum += moved;
        count += other.count;
    }
};

/// The moments in each occupied cell of a lattice.
struct Cells {
    CubeTable numbers;
    std::vector<Eigen::Vector3i> places;
    std::vector<Moments> moments;

    explicit Cells(std::size_t most) : numbers(most) {}

    Moments& at(const Eigen::Vector3i& place, const Eigen::Vector3f& first) {
        const std::uint32_t number = numbers.insert(place);
        if (number == moments.size()) {
            places.push_back(place);
            moments.push_back({first});
        }
        return moments[number];
    }

    /// Each cell together with the next along an axis.
    Cells joinedAlong(int axis) const {
        Cells joined(2 * places.size());
        for (std::size_t i = 0; i < places.size(); ++i)
            for (const int back : {0, 1})
                joined.at(places[i] - back * Eigen::Vector3i::Unit(axis), moments[i].first).add(moments[i]);
        return joined;
    }
};

std::optional<Attractor> distributionOf(const Moments& moments, float side) {
    constexpr float kFewest = 5.0F;
    if (moments.count < kFewest) return std::nullopt;
    const Eigen::Vector3f mean = moments.sum / moments.count;
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> eigen;
    eigen.computeDirect(moments.squares / moments.count - mean * mean.transpose());

    // A direction in which the points run across their cube tells where the cube is, not where they are.
    const Eigen::Array3f variances = eigen.eigenvalues().array().max(0.0F) + square(0.03F * side);
    const float ofFilledCube = square(side) / 12.0F;
    const Eigen::Vector3f strength =
        (variances < 0.3F * ofFilledCube).select(variances.inverse() - 1.0F / ofFilledCube, 0.0F);
    if (strength.isZero()) return std::nullopt;
    return Attractor{moments.first + mean,
                     eigen.eigenvectors() * strength.asDiagonal() * eigen.eigenvectors().transpose()};
}

}  // namespace

NdtLevel::NdtLevel(CloudView points, float side, bool overlapping)
    : side_(side), step_(overlapping ? side / 2.0F : side), margin_(overlapping ? 0.5F : 0.0F), cubes_(0) {
    Cells cells(points.size());
    for (const Eigen::Vector3f& point : points)
        if (CubeTable::reaches(point / step_)) cells.at(CubeTable::cubeOf(point / step_), point).add(point);
    // A cube is two cells wide; they are joined one axis at a time.
    for (int axis = 0; overlapping && axis < 3; ++axis) cells = cells.joinedAlong(axis);
    distributions_.reserve(cells.moments.size());
    for (const Moments& moments : cells.moments) distributions_.push_back(distributionOf(moments, side));
    cubes_ = std::move(cells.numbers);
}

std::optional<Attractor> NdtLevel::attractorOf(const Eigen::Vector3f& place) const {
    const Eigen::Vector3f inCubes = (place / step_).array() - margin_;
    if (!CubeTable::reaches(inCubes)) return std::nullopt;
    const Eigen::Vector3i own = CubeTable::cubeOf(inCubes);
    const auto distributionIn = [&](const Eigen::Vector3i& cube) -> const Attractor* {
        const std::uint32_t number = cubes_.find(cube);
        return number != CubeTable::kAbsent && distributions_[number] ? &*distributions_[number] : nullptr;
    };
    if (const Attractor* found = distributionIn(own)) return *found;

    const Attractor* best = nullptr;
    for (int axis = 0; axis < 3; ++axis) {
        Eigen::Vector3i beside = own;
        beside[axis] += inCubes[axis] - static_cast<float>(own[axis]) < 0.5F ? -1 : 1;
        const Attractor* found = distributionIn(beside);
        if (found != nullptr &&
            (best == nullptr || (found->mean - place).squaredNorm() < (best->mean - place).squaredNorm()))
            best = found;
    }
    return best != nullptr ? std::optional(*best) : std::nullopt;
}

Ndt::Ndt(CloudView target, float finestSide, int levels) {
    for (int level = levels - 1; level >= 0; --level)
        levels_.emplace_back(target, std::ldexp(finestSide, level), level == 0);
}

Registration Ndt::align(CloudView source, const Pose3& guess, RegistrationOptions options) const {
    constexpr std::size_t kCoarsePoints = 800;
    std::vector<Eigen::Vector3f> few;
    for (std::size_t i = 0; i < source.size(); i += 1 + source.size() / kCoarsePoints) few.push_back(source[i]);

    options.kernel = {RobustKernel::Shape::Welsch, 3.5};
    Registration result{.T_target_source = guess};
    int iterations = 0;
    for (const NdtLevel& level : levels_) {
        const bool finest = &level == &levels_.back();
        options.firstWidening = &level == &levels_.front() ? 8.0 : 2.0;
        options.tolerance = (finest ? 0.002 : 0.01) * level.side();
        options.rematchAfter = 0.03F * level.side();
        result = registerCloud(level, finest ? source : few, guess, options, result.T_target_source);
        iterations += result.iterations;
    }
    result.iterations = iterations;
    return result;
}

}  // namespace cairn

#include "engine/cues/cloud/relief_model.hpp"

#include <utility>

#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

using Eigen::Matrix2f;
using Eigen::Vector2f;
using Eigen::Vector3f;

constexpr auto kReach = static_cast<int>(Patch::kReach);
constexpr int kSide = 2 * kReach + 1;
constexpr float kSteepest = 0.9F;  // the rise in a metre that still passes for ground
constexpr std::size_t kFewestLinks = 24;
constexpr auto kTiltSigma = static_cast<float>(radians(1.0));

std::size_t slotOf(int column, int row) {
    return static_cast<std::size_t>(row * kSide + column);
}

int binOf(float coordinate, float size) {
    return std::clamp(static_cast<int>((coordinate + kReach) / size), 0, kSide - 1);
}

std::vector<Vector3f> chainOf(std::span<const Vector3f> ground, const ReliefSettings& settings) {
    std::vector<bool> taken(std::size_t{kSide} * kSide);
    std::vector<std::pair<std::uint64_t, Vector3f>> ranked;
    Random random(ground.size());
    for (const Vector3f& point : ground) {
        const std::size_t slot = slotOf(binOf(point.x(), settings.spacing), binOf(point.y(), settings.spacing));
        if (point.head<2>().norm() > settings.reach || taken[slot]) continue;
        taken[slot] = true;
        const int row = binOf(point.y(), settings.block);
        const int column = binOf(point.x(), settings.block);
        ranked.emplace_back(slotOf(row % 2 == 0 ? column : kSide - 1 - column, row) << 32U | random.bits() >> 32U,
                            point);
    }
    std::ranges::stable_sort(ranked, {}, &std::pair<std::uint64_t, Vector3f>::first);
    std::vector<Vector3f> chain;
    for (const auto& [rank, point] : ranked) chain.push_back(point);
    return chain;
}

/// The grade of the plane that explains most of the rises.
Vector2f robustGrade(const std::vector<ReliefModel::Link>& links, float clamp) {
    Vector2f grade = Vector2f::Zero();
    for (const float scale : {1e3F, 4.0F * clamp, clamp, clamp, clamp}) {
        Matrix2f normal = 1e-3F * Matrix2f::Identity();
        Vector2f pull = Vector2f::Zero();
        for (const ReliefModel::Link& link : links) {
            const Vector2f run(link.runX, link.runY);
            const float weight = link.weight / (1.0F + square((link.rise - grade.dot(run)) / scale));
            normal += weight * run * run.transpose();
            pull += weight * link.rise * run;
        }
        grade = normal.inverse() * pull;
    }
    return grade;
}

}  // namespace

std::vector<Vector3f> groundPointsOf(std::span<const Vector3f> cloud) {
    struct Column {
        const Vector3f* lowest = nullptr;
        int above = 0;  // voxels just above it; a canopy far overhead does not count
    };
    std::vector<Column> columns(std::size_t{kSide} * kSide);
    const auto columnOf = [&](const Vector3f& point) -> Column& {
        return columns[slotOf(binOf(point.x(), 1.0F), binOf(point.y(), 1.0F))];
    };
    for (const Vector3f& point : cloud)
        if (Column& column = columnOf(point); column.lowest == nullptr || point.z() < column.lowest->z())
            column.lowest = &point;
    for (const Vector3f& point : cloud)
        if (Column& column = columnOf(point);
            point.z() > column.lowest->z() + 0.6F && point.z() < column.lowest->z() + 2.5F)
            ++column.above;

    const auto towersOverNeighbours = [&](int column, int row) {
        const Vector3f& point = *columns[slotOf(column, row)].lowest;
        for (int r = std::max(0, row - 2); r <= std::min(kSide - 1, row + 2); ++r)
            for (int c = std::max(0, column - 2); c <= std::min(kSide - 1, column + 2); ++c)
                if (const Vector3f* other = columns[slotOf(c, r)].lowest;
                    other != nullptr && point.z() > other->z() + 0.15F &&
                    square(point.z() - other->z() - 0.15F) >
                        square(kSteepest) * (point - *other).head<2>().squaredNorm())
                    return true;
        return false;
    };
    std::vector<Vector3f> ground;
    for (int row = 0; row < kSide; ++row)
        for (int column = 0; column < kSide; ++column)
            if (const Column& here = columns[slotOf(column, row)];
                here.lowest != nullptr && here.above < 2 && !towersOverNeighbours(column, row))
                ground.push_back(*here.lowest);
    return ground;
}

ReliefModel reliefModelOf(std::span<const Vector3f> ground, const ReliefSettings& settings) {
    ReliefModel model{{}, settings.clamp, Matrix2f::Zero()};
    std::size_t count = 0;
    Vector3f before = Vector3f::Constant(1e3F);
    Matrix2f normal = Matrix2f::Zero();
    for (const Vector3f& point : chainOf(ground, settings)) {
        const Vector3f step = point - std::exchange(before, point);
        const bool linked = step.head<2>().norm() < 1.5F * settings.block;
        model.links.push_back({point.x(), point.y(), step.z(), step.x(), step.y(), linked ? 1.0F : 0.0F, 0.0F});
        if (!linked) continue;
        normal += step.head<2>() * step.head<2>().transpose();
        ++count;
    }
    if (count < kFewestLinks) return {{}, settings.clamp, Matrix2f::Zero()};

    const auto links = static_cast<float>(count);
    model.sharpness = links / settings.linksPerNat;
    model.leastMisfit = links * square(settings.noise);
    model.tiltInverse = (normal + links * square(settings.noise / kTiltSigma) / 4.0F * Matrix2f::Identity()).inverse();

    const Vector2f grade = robustGrade(model.links, settings.clamp);
    Vector2f pull = Vector2f::Zero();
    model.misfitWithNoMap = model.leastMisfit;
    for (ReliefModel::Link& link : model.links) {
        const Vector2f run(link.runX, link.runY);
        link.unexplained = link.weight * std::clamp(link.rise - grade.dot(run), -settings.clamp, settings.clamp);
        model.misfitWithNoMap += square(link.unexplained);
        if (std::abs(link.unexplained) < settings.clamp) pull += link.unexplained * run;
    }
    model.misfitWithNoMap -= pull.dot(model.tiltInverse * pull);
    return model;
}

}  // namespace cairn

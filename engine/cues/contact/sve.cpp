#include "engine/cues/contact/sve.hpp"

#include <numeric>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

using Points = std::vector<Eigen::Vector3f>;
using Gaps = Eigen::Array4d;  // under each wheel: positive afloat, negative sunk, infinite with no point

constexpr double kNoise = 0.02;  // a wheel within this of the cloud is on its surface
constexpr double kAfloatCost = 1.0;
constexpr double kSunkCost = 3.0;
constexpr double kPrecision = 2e-4;  // metres and radians
constexpr float kNoPoint = std::numeric_limits<float>::infinity();

double costOf(const Gaps& gaps) {
    return (gaps.square() + kAfloatCost * (gaps - kNoise).max(0.0).square() +
            kSunkCost * (gaps + kNoise).min(0.0).square())
        .sum();
}

struct Cylinder {
    Eigen::Vector3f centre;
    Eigen::Vector3f ahead;
    Eigen::Vector3f axle;
    Eigen::Vector3f up;
    float radius;
    float halfWidth;

    /// How far the wheel could be lowered before it touches a point.
    float gapOver(const Points& points) const {
        float least = kNoPoint;
        for (const Eigen::Vector3f& point : points) {
            const Eigen::Vector3f offset = point - centre;
            const float squaredDepth = square(radius) - square(offset.dot(ahead));
            if (std::abs(offset.dot(axle)) <= halfWidth && squaredDepth > 0.0F)
                least = std::min(least, -offset.dot(up) - std::sqrt(squaredDepth));
        }
        return least;
    }
};

/// The vehicle at one place of the cloud. Its state is height, roll and pitch, in the cloud's own frame.
class Chassis {
public:
    Chassis(const ContactCloud& ground, const WheelGeometry& wheels, const Pose2& T_map_body, const Steering& steering)
        : contacts(contactPoints(wheels)),
          place(T_map_body.position() - ground.origin().head<2>()),
          radius(wheels.radius),
          halfWidth(std::max(wheels.width, 1.2 * ground.spacing()) / 2.0),  // so that no wheel drops between two rows
          yaw_(std::cos(T_map_body.yaw), std::sin(T_map_body.yaw)) {
        for (std::size_t i = 0; i < 4; ++i)
            steering_[i] = steering[i] == 0.0 ? Vec2(1.0, 0.0) : Vec2(std::cos(steering[i]), std::sin(steering[i]));
    }

    std::array<Cylinder, 4> wheelsAt(const Vec3& state) const {
        const Vec2 roll(std::cos(state[1]), std::sin(state[1]));
        const Vec2 pitch(std::cos(state[2]), std::sin(state[2]));
        const Vec3 side(-yaw_.y(), yaw_.x(), 0.0);
        const Vec3 ahead(yaw_.x() * pitch.x(), yaw_.y() * pitch.x(), -pitch.y());
        const Vec3 left = roll.x() * side + roll.y() * ahead.cross(side);
        const Vec3 up = ahead.cross(left);
        std::array<Cylinder, 4> wheels{};
        for (std::size_t i = 0; i < 4; ++i) {
            const Vec3 centre =
                Vec3(place.x(), place.y(), state[0]) + contacts[i].x() * ahead + contacts[i].y() * left + radius * up;
            const Vec3 rolling = steering_[i].x() * ahead + steering_[i].y() * left;
            wheels[i] = {centre.cast<float>(), rolling.cast<float>(),      up.cross(rolling).cast<float>(),
                         up.cast<float>(),     static_cast<float>(radius), static_cast<float>(halfWidth)};
        }
        return wheels;
    }

    std::array<Vec2, 4> contacts;
    Vec2 place;
    double radius;
    double halfWidth;

private:
    Vec2 yaw_;
    std::array<Vec2, 4> steering_;
};

/// The points that lie, seen from above, in or near the outline of each wheel.
class CrossSections {
public:
    CrossSections(const ContactCloud& ground, const Chassis& chassis) : ground_(ground), chassis_(chassis) {}

    Gaps gapsAt(const Vec3& state) {
        const std::array<Cylinder, 4> wheels = chassis_.wheelsAt(state);
        const auto lean = static_cast<float>((state - culledAt_).tail<2>().lpNorm<1>());
        const bool stale = !(lean < kLean);
        if (stale) culledAt_ = state;
        Gaps gaps;
        for (std::size_t i = 0; i < 4; ++i) {
            if (stale) cull(wheels[i], points_[i]);
            gaps[static_cast<int>(i)] = wheels[i].gapOver(points_[i]);
        }
        return gaps;
    }

private:
    static constexpr float kLean = 0.08F;  // radians that the body may lean before the outlines are drawn again

    void cull(const Cylinder& wheel, Points& points) const {
        const Eigen::Vector2f middle = (wheel.centre - wheel.radius * wheel.up).head<2>();
        const Eigen::Vector2f ahead = wheel.ahead.head<2>().normalized();
        const float margin = (kLean + wheel.up.head<2>().norm()) * wheel.radius / 2.0F;
        const Eigen::Array2f half = Eigen::Array2f(wheel.radius, wheel.halfWidth) + margin;
        points.clear();
        points.reserve(64);
        ground_.crop(middle.cast<double>(), half.matrix().norm(), [&](const Eigen::Vector3f& point) {
            const Eigen::Vector2f offset = point.head<2>() - middle;
            if (std::abs(offset.y() * ahead.x() - offset.x() * ahead.y()) <= half.y() &&
                std::abs(offset.dot(ahead)) <= half.x())
                points.push_back(point);
        });
    }

    const ContactCloud& ground_;
    const Chassis& chassis_;
    Vec3 culledAt_ = Vec3::Constant(NAN);
    std::array<Points, 4> points_;
};

/// Newton's step on the cost, with each gap taken to follow the height of its corner of the body.
Vec3 stepFrom(const Gaps& gaps, const Chassis& chassis) {
    Mat3 hessian = Mat3::Zero();
    Vec3 gradient = Vec3::Zero();
    for (std::size_t i = 0; i < 4; ++i) {
        const double gap = gaps[static_cast<int>(i)];
        const double extra = gap > kNoise ? kAfloatCost : gap < -kNoise ? kSunkCost : 0.0;
        const Vec3 lift(1.0, chassis.contacts[i].y(), -chassis.contacts[i].x());
        hessian += (1.0 + extra) * lift * lift.transpose();
        gradient += (gap + extra * (gap - std::copysign(kNoise, gap))) * lift;
    }
    return -hessian.inverse() * gradient;
}

/// Level, at the mean height of the ground near the middle.
std::optional<Vec3> firstState(const ContactCloud& ground, const Chassis& chassis) {
    if (!chassis.place.allFinite()) return std::nullopt;
    Vec2 sum = Vec2::Zero();
    ground.crop(chassis.place, chassis.radius, [&](const Eigen::Vector3f& point) { sum += Vec2(point.z(), 1.0); });
    return sum.y() > 0.0 ? std::optional(Vec3(sum.x() / sum.y(), 0.0, 0.0)) : std::nullopt;
}

Stance stanceOf(const Vec3& state, const ContactCloud& ground) {
    return {state[0] + ground.origin().z(), state[1], state[2]};
}

}  // namespace

Steering ackermannSteering(const WheelGeometry& wheels, double angle) {
    const double across = std::tan(angle) * wheels.track / 2.0;
    const double along = std::tan(angle) * wheels.base;
    return {std::atan2(along, wheels.base - across), std::atan2(along, wheels.base + across), 0.0, 0.0};
}

Steering turnOnTheSpot(const WheelGeometry& wheels) {
    const double angle = std::atan2(wheels.base, wheels.track);
    return {-angle, angle, angle, -angle};
}

Steering steeringFor(const WheelGeometry& wheels, double angle) {
    if (angle == 0.0) return {};
    const bool centreBetweenWheels = std::abs(angle) > std::atan2(wheels.base, wheels.track / 2.0);
    return centreBetweenWheels ? turnOnTheSpot(wheels) : ackermannSteering(wheels, angle);
}

ContactCloud::ContactCloud(const Vec3& origin, std::span<const Eigen::Vector3f> points, double spacing)
    : origin_(origin), spacing_(spacing), points_(points.size()) {
    Bounds bounds = points.empty() ? Bounds::around(Vec2::Zero(), 1.0) : Bounds();
    for (const Eigen::Vector3f& point : points) bounds.include(point.head<2>().cast<double>());
    bins_ = Grid::covering(bounds, std::max({1.5 * spacing, bounds.width() / 2048.0, bounds.height() / 2048.0}));
    const auto indexOf = [&](const Eigen::Vector3f& point) {
        const Eigen::Vector2i bin = binOf(point.head<2>().cast<double>());
        return bins_.index(bin.x(), bin.y());
    };
    starts_.assign(bins_.size() + 1, 0);
    for (const Eigen::Vector3f& point : points) ++starts_[indexOf(point)];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Eigen::Vector3f& point : points) points_[--starts_[indexOf(point)]] = point;
}

std::optional<Stance> fastSve(const ContactCloud& ground, const WheelGeometry& wheels, const Pose2& T_map_body,
                              const Steering& steering) {
    constexpr int kMostSteps = 16;
    constexpr double kSteepestStep = 0.3;
    const Chassis chassis(ground, wheels, T_map_body, steering);
    std::optional<Vec3> state = firstState(ground, chassis);
    if (!state) return std::nullopt;
    CrossSections sections(ground, chassis);
    Gaps gaps = sections.gapsAt(*state);
    if (!gaps.allFinite()) return std::nullopt;

    double share = 1.0;
    for (int i = 0; i < kMostSteps; ++i) {
        Vec3 step = share * stepFrom(gaps, chassis);
        if (step.lpNorm<Eigen::Infinity>() < kPrecision) break;
        step.tail<2>() = step.tail<2>().cwiseMax(-kSteepestStep).cwiseMin(kSteepestStep);
        const Gaps next = sections.gapsAt(*state + step);
        if (costOf(next) < costOf(gaps)) {
            *state += step;
            gaps = next;
        } else {
            share /= 3.0;
        }
    }
    return stanceOf(*state, ground);
}

std::optional<Stance> plainSve(const ContactCloud& ground, const WheelGeometry& wheels, const Pose2& T_map_body,
                               const Steering& steering) {
    constexpr int kMostRounds = 200;
    constexpr double kAcceleration = 2.0;
    const Chassis chassis(ground, wheels, T_map_body, steering);
    std::optional<Vec3> state = firstState(ground, chassis);
    if (!state) return std::nullopt;
    Points under;
    ground.crop(chassis.place, chassis.contacts[0].norm() + chassis.radius,
                [&](const Eigen::Vector3f& point) { under.push_back(point); });
    const auto costAt = [&](const Vec3& tried) {
        const std::array<Cylinder, 4> at = chassis.wheelsAt(tried);
        return costOf({at[0].gapOver(under), at[1].gapOver(under), at[2].gapOver(under), at[3].gapOver(under)});
    };

    double cost = costAt(*state);
    Vec3 steps = Vec3::Constant(0.02);
    for (int round = 0; round < kMostRounds && steps.maxCoeff() > kPrecision; ++round)
        for (int variable = 0; variable < 3; ++variable) {
            const Vec3 from = *state;
            double best = 1.0 / square(kAcceleration);
            for (const double factor : {-kAcceleration, -1.0 / kAcceleration, 1.0 / kAcceleration, kAcceleration}) {
                const Vec3 tried = from + factor * steps[variable] * Vec3::Unit(variable);
                if (const double triedCost = costAt(tried); triedCost < cost)
                    std::tie(*state, cost, best) = std::tuple(tried, triedCost, std::abs(factor));
            }
            steps[variable] = std::max(steps[variable] * best, kPrecision / 2.0);
        }
    return std::isfinite(cost) ? std::optional(stanceOf(*state, ground)) : std::nullopt;
}

}  // namespace cairn

#pragma once

#include <optional>
#include <span>

#include "engine/cues/contact/wheel_fit.hpp"

// State variable extension, after Suriyarachchi, Jayasekara and Kubota: from east, north and yaw to height, roll and
// pitch, by resting four cylinders on a point cloud.
namespace cairn {

/// The angle of each wheel, positive to the left, in the order of contactPoints().
using Steering = std::array<double, 4>;

/// Front wheels that follow the circle of one middle wheel at `angle`.
Steering ackermannSteering(const WheelGeometry& wheels, double angle);
/// All wheels along the circle about the body origin.
Steering turnOnTheSpot(const WheelGeometry& wheels);
/// How the wheels stand at the steering angle that a vehicle reports. No car can turn about a point between its
/// wheels, so one that does is steered at all four corners, and is turning on the spot.
Steering steeringFor(const WheelGeometry& wheels, double angle);

/// Ground points, binned so that those under a vehicle are found at once.
class ContactCloud {
public:
    /// `points` are from `origin`, about `spacing` apart.
    ContactCloud(const Vec3& origin, std::span<const Eigen::Vector3f> points, double spacing);

    const Vec3& origin() const { return origin_; }
    double spacing() const { return spacing_; }
    bool empty() const { return points_.empty(); }

    /// Calls `visit` with each point in the bins that the square touches; `centre` is from the origin.
    template <typename Visit>
    void crop(const Vec2& centre, double reach, Visit visit) const {
        const Eigen::Vector2i first = binOf(centre + Vec2(-reach, reach));
        const Eigen::Vector2i last = binOf(centre + Vec2(reach, -reach));
        for (int row = first.y(); row <= last.y(); ++row)
            for (auto i = starts_[bins_.index(first.x(), row)]; i < starts_[bins_.index(last.x(), row) + 1]; ++i)
                visit(points_[i]);
    }

private:
    Eigen::Vector2i binOf(const Vec2& place) const {
        return (bins_.pixelOf(place).array() + 0.5)
            .max(0.0)
            .min(Eigen::Array2d(bins_.columns - 1, bins_.rows - 1))
            .cast<int>();
    }

    Vec3 origin_;
    double spacing_;
    Grid bins_;
    std::vector<std::uint32_t> starts_;
    std::vector<Eigen::Vector3f> points_;
};

/// Fast-SVE: tests only the points in each wheel's cross-section, and steps the way that the wheels' gaps point. It
/// sets out level, so a stance depends on its pose alone. Empty when a wheel has no point under it.
std::optional<Stance> fastSve(const ContactCloud& ground, const WheelGeometry& wheels, const Pose2& T_map_body,
                              const Steering& steering = {});

/// The search that Fast-SVE improves on, and its oracle: a hill climb that tries several steps of each variable in
/// turn, against every point under the vehicle.
std::optional<Stance> plainSve(const ContactCloud& ground, const WheelGeometry& wheels, const Pose2& T_map_body,
                               const Steering& steering = {});

}  // namespace cairn

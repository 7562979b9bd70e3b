#include "engine/sim/motion.hpp"

#include <fmt/format.h>

#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"

#include "engine/sim/surroundings.hpp"

namespace cairn {
namespace {

constexpr Time kStart = 1'750'000'000 * kSecond;
constexpr double kStep = toSeconds(kSimulationStep);
constexpr double kSpacing = 0.25;
constexpr double kAcceleration = 1.0;
constexpr double kFastestTurn = 0.7;

std::vector<Vec2> resampled(const std::vector<Vec2>& route) {
    std::vector<Vec2> path;
    double into = 0.0;
    for (std::size_t i = 1; i < route.size(); ++i) {
        const Vec2 leg = route[i] - route[i - 1];
        for (; into < leg.norm(); into += kSpacing) path.emplace_back(route[i - 1] + into * leg.normalized());
        into -= leg.norm();
    }
    return path;
}

/// It belongs to the place, so that every drive finds the same ground there.
double softnessAt(const Vec2& place) {
    const double waves = std::sin(place.x() / 23.0 + 1.7 * std::sin(place.y() / 41.0)) +
                         std::sin(place.y() / 17.0 + 1.3 * std::sin(place.x() / 37.0));
    return std::clamp(0.4 + 0.45 * waves, 0.0, 1.0);
}

/// Steers for a point a little way along the path, and now and then stops or gets stuck.
class Driver {
public:
    Driver(std::vector<Vec2> path, const DriveOptions& options)
        : path_(std::move(path)), options_(options), random_(options.seed + 1) {
        const Vec2 ahead = target() - path_.front();
        pose_ = {path_.front().x(), path_.front().y(), std::atan2(ahead.y(), ahead.x())};
        nextMishap_ = random_.uniform(90.0, 140.0);
    }

    const Pose2& pose() const { return pose_; }
    double travelled() const { return travelled_; }
    double spin() const { return spin_; }
    bool done() const { return arrived_ && clock_ > waitUntil_; }

    void step() {
        clock_ += kStep;
        advanceAlongPath();
        if (options_.mishaps && travelled_ > nextMishap_ && !arrived_) meetMishap();
        const bool halted = clock_ < waitUntil_;
        const Vec2 aim = pose_.inverse() * target();
        const double bearing = std::atan2(aim.y(), aim.x());
        const double cruise = options_.speed * (0.9 + 0.1 * std::sin(travelled_ / 19.0));
        const double wanted =
            halted ? 0.0 : cruise * square(std::max(0.0, std::cos(std::min(1.3 * std::abs(bearing), 2.0))));
        const double turn = halted ? 0.0 : std::clamp(1.1 * bearing, -kFastestTurn, kFastestTurn);

        const double braking = stuck_ && halted ? 2.5 : kAcceleration;
        const double rims = speed_ + spin_;
        speed_ += std::clamp(wanted - speed_, -braking * kStep, kAcceleration * kStep);
        spin_ = std::max(0.0, (stuck_ && halted ? rims : rims - 1.5 * kStep) - speed_) * (stuck_ ? 1.0 : 0.0);
        yawRate_ += std::clamp(turn - yawRate_, -1.5 * kStep, 1.5 * kStep);
        pose_ = pose_ * Pose2{speed_ * kStep, 0.0, yawRate_ * kStep};
        travelled_ += speed_ * kStep;
    }

private:
    const Vec2& target() const {
        const auto lookAhead = static_cast<std::size_t>(std::max(3.0, 2.0 * options_.speed) / kSpacing);
        return path_[std::min(reached_ + lookAhead, path_.size() - 1)];
    }

    void advanceAlongPath() {
        const double near = std::max(2.0, 1.5 * options_.speed);
        const auto distanceTo = [&](std::size_t i) { return (path_[i] - pose_.position()).norm(); };
        while (reached_ + 1 < path_.size() &&
               (distanceTo(reached_ + 1) <= distanceTo(reached_) || (target() - pose_.position()).norm() < near)) {
            ++reached_;
        }
        if (arrived_ || reached_ + 1 < path_.size()) return;
        arrived_ = true;
        stuck_ = false;
        waitUntil_ = clock_ + speed_ / kAcceleration + 1.5;
    }

    void meetMishap() {
        stuck_ = ++mishaps_ % 2 == 0;
        waitUntil_ = clock_ + (stuck_ ? random_.uniform(3.0, 4.5) : speed_ / kAcceleration + random_.uniform(2.0, 5.0));
        nextMishap_ = travelled_ + random_.uniform(130.0, 260.0);
    }

    std::vector<Vec2> path_;
    const DriveOptions& options_;
    Random random_;
    Pose2 pose_;
    std::size_t reached_ = 0;
    double clock_ = 0.0;
    double speed_ = 0.0;
    double yawRate_ = 0.0;
    double spin_ = 0.0;
    double travelled_ = 0.0;
    double waitUntil_ = 4.0;
    double nextMishap_ = 0.0;
    int mishaps_ = 0;
    bool stuck_ = false;
    bool arrived_ = false;
};

/// Height, roll and pitch of the plane through the four wheels' contacts; NaN over a hole in the map.
Vec3 stanceAt(const Surroundings& surroundings, const Pose2& pose, const WheelGeometry& wheels) {
    Vec3 sums = Vec3::Zero();
    for (const double ahead : {-1.0, 1.0}) {
        for (const double left : {-1.0, 1.0}) {
            const Vec2 contact = pose * Vec2(ahead * wheels.base / 2.0, left * wheels.track / 2.0);
            sums += surroundings.ground(contact) * Vec3(1.0, left, ahead);
        }
    }
    const double pitch = -std::atan(sums.z() / (2.0 * wheels.base));
    return {sums.x() / 4.0, std::atan(std::cos(pitch) * sums.y() / (2.0 * wheels.track)), pitch};
}

/// Tyres and suspension round off the creases of the map. Forwards and then backwards, so that nothing lags.
void soften(std::vector<Vec3>& stances) {
    constexpr double kFollow = 0.12;
    for (std::size_t i = 1; i < stances.size(); ++i) stances[i] += (1.0 - kFollow) * (stances[i - 1] - stances[i]);
    for (std::size_t i = stances.size() - 1; i > 0; --i)
        stances[i - 1] += (1.0 - kFollow) * (stances[i] - stances[i - 1]);
}

[[noreturn]] void refusePlace(const Vec2& place, const std::string& cause) {
    throw Error("the route", fmt::format("at {:.1f}, {:.1f} it {}", place.x(), place.y(), cause),
                "keep it within the bounds that `cairn map info` shows");
}

}  // namespace

Pose3 Motion::at(Time time) const {
    const Time since = std::clamp(time, poses.front().time, poses.back().time) - poses.front().time;
    const std::size_t step = std::min(static_cast<std::size_t>(since / kSimulationStep), poses.size() - 2);
    const Time into = since - static_cast<Time>(step) * kSimulationStep;
    return interpolate(poses[step].pose, poses[step + 1].pose, toSeconds(into) / kStep);
}

Motion driveRoute(const World& world, const std::vector<Vec2>& route, const WheelGeometry& wheels,
                  const DriveOptions& options) {
    for (const Vec2& place : route) {
        if (!world.bounds.contains(place)) refusePlace(place, "leaves the site");
    }
    std::vector<Vec2> path = resampled(route);
    if (path.size() < 40) throw Error("the route", "it is under 10 m long", "give a longer one");

    Driver driver(std::move(path), options);
    Surroundings surroundings(world, wheels.base + wheels.track);
    Motion motion;
    std::vector<Pose2> places;
    std::vector<Vec3> stances;
    for (; !driver.done(); driver.step()) {
        const Pose2& pose = driver.pose();
        surroundings.moveTo(pose.position());
        const Vec3 stance = stanceAt(surroundings, pose, wheels);
        if (stances.empty() && !stance.allFinite())
            refusePlace(pose.position(), "starts where the site has no heights");
        stances.push_back(stance.allFinite() ? stance : stances.back());
        places.push_back(pose);
        motion.traction.push_back({softnessAt(pose.position()), driver.spin()});
    }
    soften(stances);
    for (std::size_t i = 0; i < places.size(); ++i) {
        motion.poses.push_back({kStart + static_cast<Time>(i) * kSimulationStep,
                                poseFromXyzRpy({places[i].x, places[i].y, stances[i].x()},
                                               {stances[i].y(), stances[i].z(), places[i].yaw})});
    }
    motion.length = driver.travelled();
    return motion;
}

}  // namespace cairn

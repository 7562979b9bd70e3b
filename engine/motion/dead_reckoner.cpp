#include "engine/motion/dead_reckoner.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/motion/inertial/inertial_source.hpp"
#include "engine/motion/wheels/wheel_source.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

constexpr MotionSourceFactory kSources[] = {makeInertialSource, makeWheelSource};
constexpr Time kLongestStep = kSecond;  // a longer pause is a gap in the data, and is not integrated
constexpr Time kHistory = 10 * kSecond;

}  // namespace

DeadReckoner::DeadReckoner(const Vehicle& vehicle) : imus_(vehicle.imus.size()) {
    for (const MotionSourceFactory make : kSources) sources_.push_back(make(vehicle));
}

void DeadReckoner::fuse(const auto& sample) {
    advanceTo(sample.time);
    for (const auto& source : sources_) source->add(sample, local_);
    publish();
}

void DeadReckoner::add(const ImuSample& sample) {
    if (const std::optional<ImuSample> usable = usablePart(sample); usable && sample.sensor < imus_) fuse(*usable);
}

void DeadReckoner::add(const WheelSample& sample) {
    if (isUsable(sample)) fuse(sample);
}

void DeadReckoner::advanceTo(Time time) {
    if (!estimate_ || std::abs(time - local_.now) > kLongestStep) {
        local_.now = time;
        history_.clear();
        for (const int index : {LocalEkf::kRoll, LocalEkf::kPitch})
            local_.filter.reset(index, local_.filter.mean[index], 0.1);
        local_.filter.reset(LocalEkf::kVelocity, 0.0, 400.0);
        local_.tiltAt = local_.forceAt = std::nullopt;
    }
    if (time <= local_.now) return;
    const double seconds = toSeconds(time - std::exchange(local_.now, time));
    if (local_.latest.standing) holdStill();
    const Vec2 from = local_.filter.mean.head<2>();
    local_.filter.predict(seconds);
    local_.latest.travelled += (local_.filter.mean.head<2>() - from).norm();
    for (const auto& source : sources_) source->elapse(seconds, local_);
}

void DeadReckoner::holdStill() {
    for (int axis = 0; axis < 3; ++axis) local_.filter.reset(LocalEkf::kVelocity + axis, 0.0, square(0.01));
    local_.filter.reset(LocalEkf::kRate + 2, 0.0, square(0.01));
}

void DeadReckoner::publish() {
    local_.latest.time = local_.now;
    local_.latest.T_local_body = local_.filter.pose();
    local_.latest.velocity = local_.filter.mean.segment<3>(LocalEkf::kVelocity);
    local_.latest.angularVelocity = local_.filter.mean.segment<3>(LocalEkf::kRate);
    local_.latest.acceleration = local_.filter.mean.segment<3>(LocalEkf::kAcceleration);
    estimate_ = local_.latest;
    if (!history_.empty() && history_.back().time == local_.now) history_.pop_back();
    history_.push_back({local_.now, local_.latest.T_local_body});
    while (history_.front().time < local_.now - kHistory) history_.pop_front();
}

std::optional<Pose3> DeadReckoner::poseAt(Time time) const {
    if (history_.empty() || time < history_.front().time || time > local_.now + LocalState::kFresh) return std::nullopt;
    if (time >= local_.now) {
        const LocalEkf::Vector ahead = LocalEkf::propagated(local_.filter.mean, toSeconds(time - local_.now));
        return poseFromXyzRpy(ahead.head<3>(), ahead.segment<3>(LocalEkf::kRoll));
    }
    const auto after = std::ranges::upper_bound(history_, time, {}, &StampedPose::time);
    const StampedPose& before = *std::prev(after);
    return interpolate(before.pose, after->pose, toSeconds(time - before.time) / toSeconds(after->time - before.time));
}

std::optional<double> DeadReckoner::compassYaw() const {
    return local_.compassOffset ? std::optional(wrapAngle(local_.filter.mean[LocalEkf::kYaw] + *local_.compassOffset))
                                : std::nullopt;
}

Notices DeadReckoner::takeNotices() {
    return std::exchange(local_.notices, {});
}

}  // namespace cairn

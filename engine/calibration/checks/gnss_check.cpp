#include "engine/calibration/checks/gnss_check.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/calibration/recorded_drive.hpp"
#include "engine/sensors/validity.hpp"

namespace cairn {
namespace {

constexpr double kLegSeconds = 5.0;
constexpr std::size_t kLegsJudged = 7;

}  // namespace

GnssCheck::GnssCheck(const Vehicle& vehicle, FaultListener onFault)
    : topic_(topicOr(*vehicle.gnss, "GNSS")),
      wheelTopic_(topicOr(vehicle.wheelSensor, "wheels")),
      onFault_(std::move(onFault)) {}

void GnssCheck::add(const GnssFix& fix) {
    if (!isUsable(fix)) {
        ++withoutFix_;
        return;
    }
    fixInWindow_ = true;
    movedInWindow_ = movedInWindow_ || !latest_ || fix.position.latitude != latest_->position.latitude ||
                     fix.position.longitude != latest_->position.longitude;
    latest_ = fix;
}

void GnssCheck::judge(const std::optional<WheelWindow>& wheels) {
    const bool hadFix = std::exchange(fixInWindow_, false);
    const bool moved = std::exchange(movedInWindow_, false);
    if (moved) frozenMetres_ = frozenSeconds_ = 0.0;
    if (!wheels) return leg_.reset();
    if (hadFix && !moved) {
        frozenMetres_ += std::abs(wheels->distance);
        frozenSeconds_ += wheels->seconds;
        if (frozenMetres_ > 10.0 && frozenSeconds_ > 3.0 && !std::exchange(toldOfFreeze_, true))
            onFault_({topic_, fmt::format("repeats one frozen position while the wheels cover {:.0f} m", frozenMetres_),
                      "unless the vehicle was stuck, have its driver report no fix when it has none"});
        return leg_.reset();
    }
    if (leg_) {
        leg_->path += wheels->distance;
        leg_->turn += wheels->turn;
        leg_->widestTurn = std::max(leg_->widestTurn, std::abs(leg_->turn));
        leg_->seconds += wheels->seconds;
    }
    if (!hadFix || (leg_ && leg_->seconds < kLegSeconds)) return;
    if (leg_) endLeg(*leg_);
    leg_ = Leg{*latest_};
}

void GnssCheck::endLeg(const Leg& leg) {
    const double chord = eastNorth(latest_->position, leg.start.position).norm();
    const double noise = std::sqrt(latest_->covariance.trace());
    const double fixSeconds = toSeconds(latest_->time) - toSeconds(leg.start.time);
    const bool straight = leg.widestTurn < std::max(1.0, 0.02 * std::abs(leg.path));  // whatever the wheels' unit
    if (!straight || !(chord > std::max(3.0, 2.0 * noise)) || !(fixSeconds > 0.0) ||
        wheelsOverGnss_.size() == kLegsJudged)
        return;
    wheelsOverGnss_.push_back(std::abs(leg.path) / leg.seconds / (chord / fixSeconds));
    if (wheelsOverGnss_.size() < kLegsJudged) return;
    // A wrong scale shows in nearly every leg, as neither slip nor a receiver's jumps do.
    if (quantile(wheelsOverGnss_, 0.2) < 1.5 && quantile(wheelsOverGnss_, 0.8) > 1.0 / 1.5) return;
    onFault_({wheelTopic_,
              fmt::format("their speed is {:.3g} times that by the fixes of {}", median(wheelsOverGnss_), topic_),
              "check wheels.radius and sensors.wheels.units, or let `cairn calibrate` measure the scale"});
}

void GnssCheck::finish() {
    if (!latest_ && withoutFix_ > 0)
        onFault_({topic_, fmt::format("none of its {} messages has a fix", withoutFix_),
                  "check its antenna and its driver's status field, or remove sensors.gnss"});
}

}  // namespace cairn

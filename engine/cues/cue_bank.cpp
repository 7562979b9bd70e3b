#include "engine/cues/cue_bank.hpp"

#include "engine/base/error.hpp"
#include "engine/cues/registry.hpp"

namespace cairn {

PoseGaussian poseFor(const CueTraits& cue, const NavigationState& state) {
    if (!cue.shift) return poseOf(state);
    Eigen::Matrix<double, 3, state::kSize> select = Eigen::Matrix<double, 3, state::kSize>::Identity();
    select.block<2, 2>(0, state::kShiftEast).setIdentity();
    const Vec3 mean = select.lazyProduct(state.mean);
    const Eigen::Matrix<double, 3, state::kSize> cross = select.lazyProduct(state.covariance);
    return {{mean.x(), mean.y(), wrapAngle(mean.z())}, cross.lazyProduct(select.transpose())};
}

CueBank::CueBank(const std::optional<Site>& site, const Vehicle& vehicle,
                 const std::optional<std::vector<std::string>>& wanted, const CueConfig& config) {
    for (const RegisteredCue& cue : registeredCues()) {
        CueOffer offer = site ? cue.make(*site, vehicle, config) : CueOffer{nullptr, "there is no site"};
        CueTraits traits = offer.cue ? offer.cue->traits() : CueTraits{};
        slots_.push_back({std::string(cue.name), std::move(offer), !wanted, std::move(traits)});
    }
    for (const std::string& name : wanted.value_or(std::vector<std::string>{})) slots_[indexOf(name)].on = true;
}

std::size_t CueBank::indexOf(const std::string& name) const {
    std::string names;
    for (std::size_t i = 0; i < slots_.size(); ++i) {
        if (slots_[i].name == name) return i;
        names += (i == 0 ? "" : ", ") + slots_[i].name;
    }
    throw UsageError("cue '" + name + "'", "there is no such cue", "choose among " + names);
}

void CueBank::requireSwitchable(const std::string& name, bool on) const {
    const Slot& slot = slots_[indexOf(name)];
    if (on && !slot.offer.cue)
        throw Error("cue '" + name + "'", slot.offer.whyNot, "leave it off, or supply what it needs");
}

void CueBank::switchCue(const std::string& name, bool on) {
    slots_[indexOf(name)].on = on;
}

Readings CueBank::read(const Observation& observation, const NavigationState& belief) {
    Readings readings;
    for (std::size_t i = 0; i < slots_.size(); ++i) {
        Slot& slot = slots_[i];
        if (!slot.active()) continue;
        const PoseGaussian pose = poseFor(slot.traits, belief);
        Reading reading = slot.offer.cue->observe(observation, {pose.pose, pose.covariance});
        if (!reading.likelihood && !reading.fix) continue;
        const double metres = observation.travelled - slot.readAfter.value_or(observation.travelled - 1.0);
        slot.readAfter = observation.travelled;
        const int stride = strideOf(slot.traits.resolution);
        readings.push_back(
            {std::move(reading), i, &slot.traits, true, 1.0F, static_cast<float>(std::max(1.0, metres / stride))});
    }
    for (CueReading& reading : readings) {
        double sum = 0.0;
        for (const CueReading& other : readings)
            if (other.likelihood && other.traits->sense == reading.traits->sense)
                sum += slots_[other.cue].vote.weight();
        if (reading.likelihood) reading.share = static_cast<float>(slots_[reading.cue].vote.weight() / sum);
    }
    // Only now, so that no reading has a say in its own share.
    for (const CueReading& reading : readings)
        if (reading.likelihood)
            slots_[reading.cue].vote.count(*reading.likelihood, poseFor(*reading.traits, belief).pose, reading.metres);
    return readings;
}

void CueBank::learn(const Readings& readings, const NavigationState& belief) {
    for (const CueReading& reading : readings)
        slots_[reading.cue].offer.cue->learn(poseFor(*reading.traits, belief).pose);
}

void CueBank::forget() {
    for (Slot& slot : slots_) {
        if (slot.offer.cue) slot.offer.cue->forget();
        slot.vote = {};
    }
}

bool CueBank::anyActive() const {
    return std::ranges::any_of(slots_, &Slot::active);
}

double CueBank::resolution() const {
    std::optional<double> finest;
    for (const Slot& slot : slots_)
        if (slot.active()) finest = std::min(slot.traits.resolution, finest.value_or(1e9));
    return finest.value_or(1.0);
}

LayerShift CueBank::layerShift() const {
    const auto asks = std::ranges::find_if(slots_, [](const Slot& slot) { return slot.traits.shift.has_value(); });
    return asks == slots_.end() ? LayerShift{} : *asks->traits.shift;
}

Notices CueBank::leftOut(Time time) const {
    Notices notices;
    for (const Slot& slot : slots_)
        if (!slot.offer.cue) notices.push_back({time, notice::CueLeftOut{slot.name, slot.offer.whyNot}});
    return notices;
}

std::vector<CueHealth> CueBank::health() const {
    std::vector<CueHealth> all;
    for (const Slot& slot : slots_)
        all.push_back({slot.name, slot.active(),
                       !slot.offer.cue ? slot.offer.whyNot
                       : slot.on       ? ""
                                       : "switched off",
                       0.0});
    return all;
}

}  // namespace cairn

#include "engine/integrity/spoofing.hpp"

#include "engine/geo/pose_gaussian.hpp"

namespace cairn {

bool SpoofingWatch::admit(Time time, double separation) {
    constexpr double kAgreesAgain = 4.0;
    const bool agrees = separation < (spoofed_ ? kAgreesAgain : kSamePlace);
    if (agrees == spoofed_) {
        if (!changingSince_) changingSince_ = time;
        const double needed = spoofed_ ? config_.secondsToTakeBack : config_.secondsToRefuse;
        if (std::abs(time - *changingSince_) < fromSeconds(needed)) return false;
        spoofed_ = !spoofed_;
    }
    changingSince_.reset();
    return agrees;
}

}  // namespace cairn

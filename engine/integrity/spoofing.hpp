#pragma once

#include <optional>

#include "engine/geo/time.hpp"
#include "engine/integrity/integrity_config.hpp"

namespace cairn {

/// Whether GNSS is to be believed, from how far its fixes lie from where the terrain puts the vehicle. It takes a
/// spell of disagreement to refuse it, and a longer one of close agreement to take it back.
class SpoofingWatch {
public:
    explicit SpoofingWatch(const GnssConfig& config) : config_(config) {}

    /// `separation` is a squared Mahalanobis distance. Returns whether this fix may be used.
    bool admit(Time time, double separation);
    bool spoofed() const { return spoofed_; }

private:
    GnssConfig config_;
    std::optional<Time> changingSince_;  // since when the fixes have said the opposite of `spoofed_`
    bool spoofed_ = false;
};

}  // namespace cairn

#pragma once

#include "engine/sensors/measurement.hpp"

// Values that are not finite, or that no ground vehicle could produce, must never reach a filter.
namespace cairn {

/// The sample without its unusable fields; empty when none is left.
std::optional<ImuSample> usablePart(ImuSample sample);
bool isUsable(const WheelSample& sample);
bool isUsable(const GnssFix& fix);
/// Whether any part of the measurement is unusable. An absent field, or a receiver's "no fix", is no fault.
bool hasFault(const Measurement& measurement);

}  // namespace cairn
